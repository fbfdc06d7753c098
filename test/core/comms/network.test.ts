import { expect, it } from "vitest";
import { bindAddress, routeTo } from "../../../core/comms/network.js";
import { checkSubnet } from "../../../core/comms/subnet.js";

const CLOSED = { isOpen: false, addressMap: {} };
const OPEN = { isOpen: true, addressMap: {} };
const route = (host, port, isOwnTables = false) => ({ host, port, isOwnTables });

it.each([
  ["127.0.0.2", "127.0.0.2"],
  [" LocalHost ", "127.0.0.1"],
  ["::1", "::1"],
  ["192.168.5.1", "127.0.0.1"],
])("a simulation reaches %j at %s", (given, host) => {
  expect(routeTo(CLOSED, given, 6001)).toEqual(route(host, 6001));
});

it.each(["192.0.2.1", "camera.example", "127.example", "constructor"])("only an open network reaches %s", (host) => {
  expect(routeTo(CLOSED, host, 6001)).toEqual({ refusal: expect.stringContaining(host) });
  expect(routeTo(OPEN, host, 6001)).toEqual(route(host, 6001));
});

it("the address map prefers an entry with the port, and does not open the network", () => {
  const addressMap = { "192.0.2.1": "localhost", "192.0.2.1:6001": "127.0.0.1:7001", "192.0.2.2": "192.0.2.3" };
  const rules = { ...CLOSED, addressMap };
  expect(routeTo(rules, "192.0.2.1", 6001)).toEqual(route("127.0.0.1", 7001));
  expect(routeTo(rules, "192.0.2.1", 502)).toEqual(route("127.0.0.1", 502));
  expect(routeTo(rules, "192.0.2.2", 6001).refusal).toContain("192.0.2.3");
});

it("port 502 of the robot means the controller's own tables", () => {
  expect(routeTo(CLOSED, "192.168.5.1", 502)).toEqual(route("127.0.0.1", 502, true));
  const real = { ...OPEN, armAddress: "192.0.2.9" };
  expect(routeTo(real, "192.0.2.9", 502)).toEqual(route("192.0.2.9", 502, true));
  expect(routeTo(real, "192.168.5.1", 502)).toEqual(route("192.168.5.1", 502));
});

it.each([
  ["", "127.0.0.1", "127.0.0.1"],
  ["localhost", "127.0.0.1", "127.0.0.1"],
  ["127.0.0.2", "127.0.0.2", "127.0.0.2"],
  ["0.0.0.0", "127.0.0.1", "0.0.0.0"],
  ["::", "127.0.0.1", "::"],
  ["203.0.113.77", "127.0.0.1", "0.0.0.0"],
])("a listener on %j binds to %s, or to %s with the network open", (given, closed, open) => {
  expect([bindAddress(CLOSED, given), bindAddress(OPEN, given)]).toEqual([closed, open]);
});

it("tells whether this computer has an address in the arm's subnet", async () => {
  const own = [
    { adapter: "lo", address: "127.0.0.1", prefix: 8, family: "ipv4", isLoopback: true },
    { adapter: "eth0", address: "192.0.2.10", prefix: 25, family: "ipv4", isLoopback: false },
    { adapter: "eth0", address: "2001:db8::1", prefix: 64, family: "ipv6", isLoopback: false },
    { adapter: "eth1", address: "198.51.100.2", prefix: 24, family: "ipv4", isLoopback: false },
    { adapter: "wlan0", address: "198.51.100.3", prefix: 24, family: "ipv4", isLoopback: false },
  ];
  // An IP address is compared as it is: nothing is looked up or sent.
  for (const [arm, verdict, adapters] of [
    ["192.0.2.126", "shared", ["eth0"]],
    ["192.0.2.129", "none", []],
    ["192.0.2.10", "taken", ["eth0"]],
    ["198.51.100.1", "several", ["eth1", "wlan0"]],
    ["2001:db8::6", "shared", ["eth0"]],
    ["127.0.0.1", "loopback", ["lo"]],
  ])
    expect(await checkSubnet(arm, own)).toEqual({ verdict, adapters });
});
