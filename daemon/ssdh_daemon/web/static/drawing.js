// What the charts share: marks that differ in shape, and labels cut to fit.

import { svg } from "./dom.js";

const SHAPES = {
  circle: "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
  square: "M-4.5-4.5h9v9h-9z",
  diamond: "M0-6 6 0 0 6-6 0z",
  triangle: "M0-6 6 5H-6z",
  cross: "M-4.5-4.5l9 9m0-9-9 9",
};
const ruler = document.createElement("canvas").getContext("2d");

export const mark = (shape, x, y, style, scale = 1) =>
  svg("path", { d: SHAPES[shape], class: `mark ${style}`, transform: `translate(${x} ${y}) scale(${scale})` });

export function textWidth(text, size, bold = false) {
  ruler.font = `${bold ? 600 : 400} ${size}px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width;
}

/** Cut in the middle, for long ids often differ only at one end. The whole text is its tooltip. */
export function label(text, { room, size, bold = false, ...attributes }) {
  const letters = [...text];
  let fitted = text;
  for (let kept = Math.min(letters.length - 1, 80); kept > 1 && textWidth(fitted, size, bold) > room; kept--) {
    fitted = `${letters.slice(0, Math.ceil(kept / 2)).join("")}…${letters.slice(-Math.floor(kept / 2)).join("")}`;
  }
  return svg("text", { "font-size": size, "font-weight": bold ? 600 : 400, ...attributes },
    fitted, fitted !== text && svg("title", {}, text));
}
