// Scales and axes for plots of samples.

// The place of a value between two ends, and the values to mark. Null is missing.
function scaleOf(values, from, to) {
  const [low, high] = extent(values.filter((value) => value !== null));
  const margin = (high - low) / 30 || 1;
  const place = (value) => from + ((to - from) * (value - low + margin)) / (high - low + 2 * margin);
  return [place, ticks(low - margin, high + margin, isNarrow() ? 4 : 7)];
}

// `across` and `up` have a `name`, and the values `of` the samples. Returns their two scales.
function drawAxes(svg, width, height, across, up) {
  const [left, right, top, bottom] = [60, width - 20, 10, height - 40];
  const [[x, xTicks], [y, yTicks]] = [scaleOf(across.of, left, right), scaleOf(up.of, bottom, top)];
  resize(svg, width, height);
  draw(svg, "path", { class: "axis", d: `M${left},${top}V${bottom}H${right}` });
  for (const value of xTicks) drawTick(svg, value, x(value), bottom + 14);
  for (const value of yTicks) drawTick(svg, value, left - 5, y(value) + 4, "end");
  drawTick(svg, fitted(across.name, right - left), (left + right) / 2, bottom + 32);
  drawTick(svg, fitted(up.name, height), -(top + bottom) / 2, 14).setAttribute("transform", "rotate(-90)");
  return [x, y];
}

// Without as much of its middle as keeps it from fitting this width.
function fitted(text, width) {
  const letters = [...text];
  let short = text;
  for (let kept = letters.length >> 1; kept > 0 && textWidth(short) > width; kept--) {
    short = `${letters.slice(0, kept).join("")}…${letters.slice(-kept).join("")}`;
  }
  return short;
}
