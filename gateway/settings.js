// Node-RED's settings for an unattended gateway. What differs between sites comes from the environment: see gateway.env.
const { createHash, timingSafeEqual } = require("node:crypto");
const { readFileSync } = require("node:fs");

/** Takes a secret out of the environment, where every flow could read it. @param {string} name @returns {string | undefined} */
function take(name) {
  const value = process.env[name];
  delete process.env[name];
  return value || undefined;
}

/** @param {string} problem @returns {never} */
function refuse(problem) {
  console.error(`The gateway does not start: ${problem}`);
  // EX_CONFIG, on which the systemd unit does not try again.
  process.exit(78);
}

/** @param {string} name @returns {string | undefined} */
function hashIn(name) {
  const hash = take(name);
  if (hash && !/^\$2[aby]\$\d\d\$[./\w]{53}$/.test(hash))
    refuse(`${name} is not a hash from "node-red admin hash-pw".`);
  return hash;
}

/** @param {string} name @returns {string | undefined} */
function secretIn(name) {
  const secret = take(name);
  if (secret && secret.length < 32) refuse(`${name} must have at least 32 characters.`);
  return secret;
}

/** @param {string} name @returns {Buffer} */
function fileIn(name) {
  try {
    return readFileSync(process.env[name] || refuse(`${name} is not set.`));
  } catch (error) {
    return refuse(`${name} cannot be read: ${error.message}`);
  }
}

const adminHash = hashIn("DOBOT_CR_ADMIN_HASH") ?? refuse("DOBOT_CR_ADMIN_HASH is not set.");
const credentialSecret = secretIn("DOBOT_CR_CREDENTIAL_SECRET") ?? refuse("DOBOT_CR_CREDENTIAL_SECRET is not set.");
const metricsToken = secretIn("DOBOT_CR_METRICS_TOKEN");
const pagesHash = hashIn("DOBOT_CR_PAGES_HASH");
const host = process.env.DOBOT_CR_HOST || "127.0.0.1";
const hasTls = Boolean(process.env.DOBOT_CR_TLS_KEY || process.env.DOBOT_CR_TLS_CERT);
if (!hasTls && !["127.0.0.1", "::1", "localhost"].includes(host))
  refuse(`to listen at ${host}, set DOBOT_CR_TLS_KEY and DOBOT_CR_TLS_CERT.`);

/** @param {string} text @returns {Buffer} */
const digestOf = (text) => createHash("sha256").update(text).digest();

module.exports = {
  uiHost: host,
  uiPort: Number(process.env.PORT || 1880),
  https: hasTls ? { key: fileIn("DOBOT_CR_TLS_KEY"), cert: fileIn("DOBOT_CR_TLS_CERT") } : undefined,

  adminAuth: {
    type: "credentials",
    users: [{ username: "admin", password: adminHash, permissions: "*" }],
    sessionExpiryTime: 12 * 3600,
    tokens: async (token) =>
      metricsToken && timingSafeEqual(digestOf(token), digestOf(metricsToken))
        ? { username: "metrics", permissions: "dobot-cr-metrics.read" }
        : null,
  },
  credentialSecret,
  // The routes of flows, such as those of "http in" nodes, are off until they have a password.
  ...(pagesHash ? { httpNodeAuth: { user: "operator", pass: pagesHash } } : { httpNodeRoot: false }),

  flowFile: "flows.json",
  flowFilePretty: true,
  contextStorage: { default: { module: "memory" }, file: { module: "localfilesystem" } },

  // Nothing is fetched, installed or reported.
  externalModules: {
    autoInstall: false,
    palette: { allowInstall: false, allowUpload: false },
    modules: { allowInstall: false },
  },
  functionExternalModules: false,
  telemetry: { enabled: false, updateNotification: false },
  editorTheme: { tours: false, projects: { enabled: false }, palette: { catalogues: [] } },
  diagnostics: { enabled: false, ui: false },
  nodesExcludes: ["90-exec.js"],

  // A function node that loops would block the thread which takes stops from the pendant.
  globalFunctionTimeout: 5,
  logging: { console: { level: "info", audit: true } },
};
