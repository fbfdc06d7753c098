/** The menu, the page and the 3D view. */
import { Box } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useErrorBoundary, useState } from "preact/hooks";
import { replay } from "../scene/replay.js";
import { Button, classes, errorText, Loading, Notice } from "../ui/index.js";
import { loadScene, PAGES, type Page, type Section } from "./pages.js";
import { showsScene } from "./preferences.js";
import { linkTo, route } from "./route.js";
import { t } from "./texts.js";

function Broken({ error }: { error: unknown }): VNode {
  return (
    <Notice tone="danger">
      <span>{t("pageFailed", { reason: errorText(error) })}</span>
      <Button onClick={() => location.reload()}>{t("reload")}</Button>
    </Notice>
  );
}

/** A fault in one page must not take the stop buttons with it. */
function Contained({ children }: { children: ComponentChildren }): ComponentChildren {
  const [error] = useErrorBoundary((thrown) => console.error(thrown));
  return error ? <Broken error={error} /> : children;
}

function useModule<Module>(load: () => Promise<Module>): { module?: Module; placeholder: VNode } {
  const [state, setState] = useState<{ load?: unknown; module?: Module; error?: unknown }>({});
  useEffect(() => {
    let isWanted = true;
    load().then(
      (module) => isWanted && setState({ load, module }),
      (error) => isWanted && setState({ load, error }),
    );
    return () => {
      isWanted = false;
    };
  }, [load]);
  const { module, error } = state.load === load ? state : ({} as typeof state);
  return { module, placeholder: error ? <Broken error={error} /> : <Loading /> };
}

function Scene(): VNode {
  const { module, placeholder } = useModule(loadScene);
  return module ? <module.SceneView /> : placeholder;
}

/** Once it has been shown it stays mounted, so that the camera and the trail survive a change of page. */
function SceneSlot({ isShown }: { isShown: boolean }): VNode {
  const [wasShown, setWasShown] = useState(isShown);
  if (isShown && !wasShown) setWasShown(true);
  return (
    <aside class="scene-slot" aria-label={t("scene")} hidden={!isShown}>
      <Contained>{(isShown || (wasShown && showsScene.value)) && <Scene />}</Contained>
    </aside>
  );
}

interface TabsProps {
  readonly page: Page;
  readonly sections: readonly Section[];
  readonly current: Section;
}

const tabOf = ({ group, title }: Section): string => (group ?? title)();

function Tabs({ page, sections, current }: TabsProps): VNode {
  const leaders = sections.filter((section, i) => i === 0 || tabOf(section) !== tabOf(sections[i - 1]));
  return (
    <nav class="tabs" aria-label={page.title()}>
      {leaders.map((section) => (
        <a
          key={section.id}
          href={linkTo(page.id, section.id)}
          aria-current={tabOf(section) === tabOf(current) ? "page" : undefined}
          ref={tabOf(section) === tabOf(current) ? reveal : undefined}
        >
          {tabOf(section)}
        </a>
      ))}
    </nav>
  );
}

function GroupTabs({ page, sections, current }: TabsProps): VNode {
  const group = sections.filter((section) => tabOf(section) === tabOf(current));
  return (
    <nav class="group-tabs" aria-label={tabOf(current)}>
      {group.map((section) => (
        <a key={section.id} href={linkTo(page.id, section.id)} aria-current={section === current ? "page" : undefined}>
          {section.title()}
        </a>
      ))}
    </nav>
  );
}

/** Keeps the present tab in view, also when the sidebar is resized. */
function reveal(tab: HTMLElement | null): (() => void) | undefined {
  if (!tab) return undefined;
  const watcher = new ResizeObserver(() => tab.parentElement?.scrollTo({ left: tab.offsetLeft - tab.offsetWidth }));
  const frame = requestAnimationFrame(() => tab.parentElement && watcher.observe(tab.parentElement));
  return () => {
    cancelAnimationFrame(frame);
    watcher.disconnect();
  };
}

export function Workspace(): VNode {
  const [pageId, sectionId] = route.value;
  const page = PAGES.find(({ id }) => id === pageId) ?? PAGES[0];
  const { module, placeholder } = useModule(page.load);
  const sections = module?.sections ?? [];
  const section: Section | undefined = sections.find(({ id }) => id === sectionId) ?? sections[0];
  const hasScene = section?.scene === true;
  const path = `${page.id}/${section?.id}`;
  const toggleScene = (): void => {
    showsScene.value = !showsScene.value;
  };
  return (
    <div class="workspace">
      <nav class="menu" aria-label={t("pages")}>
        {PAGES.map(({ id, icon: Icon, title }) => (
          <a key={id} href={linkTo(id)} aria-current={id === page.id ? "page" : undefined} title={title()}>
            <Icon size={22} />
            <span>{title()}</span>
          </a>
        ))}
      </nav>
      <main data-section={section && path}>
        <header class={classes("page-head", sections.length > 1 && "tabbed")}>
          <h1>{page.title()}</h1>
          {sections.length > 1 && <Tabs page={page} sections={sections} current={section} />}
          {hasScene && (
            <Button kind="quiet" icon={Box} label={t("scene")} pressed={showsScene.value} onClick={toggleScene} />
          )}
        </header>
        {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
        <div key={path} class={classes("page", section?.fills && "fills")} tabIndex={0}>
          {section?.group && <GroupTabs page={page} sections={sections} current={section} />}
          <Contained>{section ? <section.view /> : placeholder}</Contained>
        </div>
      </main>
      <SceneSlot isShown={replay.value !== undefined || (hasScene && showsScene.value)} />
    </div>
  );
}
