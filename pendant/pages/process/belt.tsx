/** A conveyor as it runs. */
import { Eraser, PackagePlus, Play, Square } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ConveyorReading, ConveyorSettings } from "../../../core/controller/contracts/conveyor.js";
import { command, useQuery, useStatus } from "../../link/index.js";
import { fixed } from "../../text/format.js";
import { Badge, Button, classes, Facts, isNumber, Loaded, NumberField, Row } from "../../ui/index.js";
import { t } from "./conveyor-texts.js";

const READ_MS = 150;
/** mm, as are the next two. The size of a queued part is not known. */
const PART_SIZE = 40;
const MARGIN = 30;
/** Upstream of a barrier, so that a new part has yet to pass it. */
const RUN_UP = 60;
const TONES = { running: "ok", stopped: undefined, reversing: "warning", stale: "danger" } as const;

function Picture({ conveyor, reading }: { conveyor: ConveyorSettings; reading: ConveyorReading }): VNode {
  const { length, width, window, sensor } = conveyor;
  const left = Math.min(0, window[0], sensor?.x ?? 0) - MARGIN;
  const right = Math.max(length, window[1], sensor?.x ?? 0) + MARGIN;
  const top = -width / 2;
  return (
    <svg
      class="process-belt live"
      viewBox={`${left} ${top - MARGIN} ${right - left} ${width + 2 * MARGIN}`}
      role="img"
      aria-label={t("picture")}
    >
      <rect class="surface" y={top} width={length} height={width} />
      <rect class="window" x={window[0]} y={top} width={window[1] - window[0]} height={width} />
      <path
        class="direction"
        d={`M${length - width / 3} ${top / 3}l${width / 6} ${width / 6}l${-width / 6} ${width / 6}`}
      />
      {sensor && <path class="barrier" d={`M${sensor.x} ${top - MARGIN}v${width + 2 * MARGIN}`} />}
      {reading.parts.map(({ id, x, y, angle }) => (
        <rect
          key={id}
          class={classes("part", id === reading.following && "followed")}
          {...{ x: -PART_SIZE / 2, y: -PART_SIZE / 2, width: PART_SIZE, height: PART_SIZE }}
          transform={`translate(${x} ${-y}) rotate(${-angle})`}
        />
      ))}
    </svg>
  );
}

/** Nothing, for a real belt with an encoder. */
export function SpeedControl({
  conveyor: { name, source, speed, simulatedEncoder },
}: {
  conveyor: ConveyorSettings;
}): VNode | null {
  const [wanted, setWanted] = useState<number | undefined>(speed || 100);
  const isDriven = useStatus(({ simulated }) => simulated) && simulatedEncoder === 1;
  if (!isDriven && source === "encoder") return null;
  const setSpeed = (to = 0): Promise<unknown> => command({ type: "setConveyorSpeed", name, speed: to });
  return (
    <>
      <Row>
        <NumberField label={t("beltSpeed")} unit="mm/s" min={-2000} max={2000} value={wanted} onChange={setWanted} />
        <Button icon={Play} needs="setConveyorSpeed" disabled={!isNumber(wanted)} onClick={() => setSpeed(wanted)}>
          {t("run")}
        </Button>
        <Button icon={Square} needs="setConveyorSpeed" onClick={() => setSpeed()}>
          {t("halt")}
        </Button>
      </Row>
      {!isDriven && <p class="hint">{t("fixedNote")}</p>}
    </>
  );
}

function Reading({ conveyor }: { conveyor: ConveyorSettings }): VNode {
  const query = useQuery(() => command({ type: "readConveyor", name: conveyor.name }), { everyMs: READ_MS });
  return (
    <Loaded query={query}>
      {({ conveyor: reading }) => (
        <>
          <Picture conveyor={conveyor} reading={reading} />
          <div class="live process-reading">
            <Badge tone={TONES[reading.state]}>{t(reading.state)}</Badge>
            <Facts
              items={[
                [t("speed"), `${fixed(reading.state === "stale" ? undefined : reading.speed, 0)} mm/s`],
                [t("count"), fixed(reading.count, 0)],
                ...(["queued", "followed", "missed"] as const).map((tally) => [t(tally), reading[tally]] as const),
              ]}
            />
          </div>
        </>
      )}
    </Loaded>
  );
}

export function Belt({ conveyor }: { conveyor: ConveyorSettings }): VNode {
  const { name, sensor } = conveyor;
  const isSimulated = useStatus(({ simulated }) => simulated);
  const lay = async (): Promise<void> => {
    const place = { x: Math.max(0, (sensor?.x ?? 0) - RUN_UP), y: sensor?.y ?? 0 };
    await command({ type: "simulateBeltPart", name, ...place });
    // Without a barrier the button also stands in for the camera.
    if (!sensor) await command({ type: "queueParts", name, parts: [place], age: 0 });
  };
  return (
    <>
      <Reading conveyor={conveyor} />
      <SpeedControl conveyor={conveyor} />
      <Row>
        {isSimulated && (
          <Button icon={PackagePlus} needs="simulateBeltPart" onClick={lay}>
            {t("lay")}
          </Button>
        )}
        <Button icon={Eraser} needs="clearParts" onClick={() => command({ type: "clearParts", name })}>
          {t("clear")}
        </Button>
      </Row>
    </>
  );
}
