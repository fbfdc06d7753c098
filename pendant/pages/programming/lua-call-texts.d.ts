/** The build takes these from the editor's catalogues. */
declare module "lua-call-texts" {
  const texts: Record<"en-US" | "zh-CN", Record<string, string | undefined>>;
  export default texts;
}
