/** An id in a flow file can be any text, so only its harmless characters reach a path as they are. */
export function folderName(id: string): string {
  return id.replace(/[^\w-]/g, (character) => `%${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
