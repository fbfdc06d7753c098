import { defineTexts } from "../../text/texts.js";

export const t = defineTexts({
  points: ["Points", "点位"],
  teach: ["Teach point", "示教点位"],
  teachTitle: ["Teach the present pose", "示教当前位姿"],
  taught: ["{name} is taught.", "已示教 {name}。"],
  exists: ["There is a point {name} already. Choose another name.", "点位 {name} 已存在，请换一个名称。"],
});
