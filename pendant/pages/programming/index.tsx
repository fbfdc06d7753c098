import "./programming.css";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import type { Section } from "../../app/pages.js";
import { useQuery } from "../../link/index.js";
import { Loading, toast } from "../../ui/index.js";
import { projectNames, useProgramFeeds } from "./client.js";
import { desk } from "./desk.js";
import { ProjectList } from "./project-list.js";
import { t } from "./texts.js";
import { Workbench } from "./workbench.js";

/** Brings the open project up to date with what other pendants, and the editor's dialogs, have done. */
function useOpenProjectNews(): void {
  const refresh = async (): Promise<void> => {
    if (await desk.value.editing.value?.refresh()) toast(t("reloaded"), "info");
  };
  const { reload } = useQuery(refresh);
  useProgramFeeds(({ names, saved }) => {
    const editing = desk.value.editing.value;
    if (editing && (saved?.name === editing.name || names.includes(editing.name) !== !!editing.stored.value)) reload();
  });
}

function EditorSection(): VNode {
  useOpenProjectNews();
  const { editing, lastOpened } = desk.value;
  const isTried = useRef(false);
  const isListed = projectNames.value !== undefined;
  const reopening = useQuery(
    async () => {
      const exists =
        lastOpened !== undefined && [...(projectNames.value ?? []), ...desk.value.unsavedNames()].includes(lastOpened);
      if (exists && !isTried.current) await desk.value.open(lastOpened);
      isTried.current ||= isListed;
      return isListed;
    },
    { deps: [isListed] },
  );
  if (editing.value) return <Workbench key={editing.value} editing={editing.value} />;
  return reopening.data || reopening.error ? <ProjectList /> : <Loading />;
}

function ProjectsSection(): VNode {
  useProgramFeeds();
  return <ProjectList />;
}

export const sections: Section[] = [
  { id: "editor", title: () => t("editor"), view: EditorSection, scene: true, fills: true },
  { id: "projects", title: () => t("projects"), view: ProjectsSection },
];
