import { Pause, Play, X } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { fixed } from "../text/format.js";
import { Button } from "../ui/index.js";
import { closeReplay, type Replay, replayJoints, replayPlace, replayTime } from "./replay.js";
import { t } from "./texts.js";

function usePlayback({ start, end }: Replay): [boolean, (isPlaying: boolean) => void] {
  const [isPlaying, setPlaying] = useState(false);
  useEffect(() => {
    if (!isPlaying) return;
    if (replayTime.peek() >= end) replayTime.value = start;
    let before = performance.now();
    let frame = requestAnimationFrame(function advance() {
      const now = performance.now();
      replayTime.value = Math.min(replayTime.peek() + (now - before) / 1000, end);
      before = now;
      if (replayTime.peek() < end) frame = requestAnimationFrame(advance);
      else setPlaying(false);
    });
    return () => cancelAnimationFrame(frame);
  }, [isPlaying]);
  return [isPlaying, setPlaying];
}

const STEPS = 1000;

export function Scrubber({ shown }: { shown: Replay }): VNode {
  const { start, end } = shown;
  const [isPlaying, setPlaying] = usePlayback(shown);
  const seconds = `${fixed(replayTime.value)} s`;
  const { file, line } = replayPlace.value ?? {};
  const seek = (step: number): void => {
    setPlaying(false);
    replayTime.value = start + ((end - start) * step) / STEPS;
  };
  return (
    <div class="scene-scrubber">
      <div class="controls">
        <Button
          kind="quiet"
          icon={isPlaying ? Pause : Play}
          label={t(isPlaying ? "pause" : "play")}
          onClick={() => setPlaying(!isPlaying)}
        />
        <input
          type="range"
          max={STEPS}
          value={end > start ? (STEPS * (replayTime.value - start)) / (end - start) : 0}
          aria-label={t("moment")}
          aria-valuetext={seconds}
          onInput={({ currentTarget }) => seek(currentTarget.valueAsNumber)}
        />
        <b class="seconds">{seconds}</b>
        <Button kind="quiet" icon={X} label={t("backToLive")} onClick={closeReplay} />
      </div>
      <p class="figures">
        {line !== undefined && <b>{`${file ?? ""}:${line}`}</b>}
        {replayJoints.value?.map((angle, i) => (
          <span key={i}>{`J${i + 1} ${fixed(angle, 1)}°`}</span>
        ))}
      </p>
    </div>
  );
}
