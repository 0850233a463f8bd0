// The samples on any two factors or quantities, coloured by a column of their metadata.

function drawSamples({ name: names, axes, colourings }) {
  byId("samples-plot").replaceChildren();
  byId("samples-colouring").parentElement.hidden = !colourings.length;
  const svg = newPlot(byId("samples-plot"), "The samples on the factors");
  const chosen = { x: axes[0], y: axes[1] ?? axes[0], colouring: colourings[0], group: null };

  const titled = ({ name, share, of }) => ({ name: share ? `${name} (${(100 * share).toFixed(1)}% of the variance)` : name, of });

  function redraw(changes) {
    const { x: across, y: up, colouring, group } = Object.assign(chosen, changes);
    svg.replaceChildren();
    const [x, y] = drawAxes(svg, view.width, isNarrow() ? 340 : 480, titled(across), titled(up));
    names.forEach((name, sample) => {
      if (across.of[sample] === null || up.of[sample] === null) return;
      const point = draw(svg, "circle", {
        cx: x(across.of[sample]),
        cy: y(up.of[sample]),
        r: names.length > 600 ? 3 : 4,
        fill: colouring ? colourOf(colouring, sample) : "#999",
        class: group === null || colouring.of[sample] === group ? "" : "faint",
      });
      tooltipOn(point, () => (colouring ? `${name}\n${colouring.groups[colouring.of[sample]]}` : name));
    });
    const toggle = (clicked) => redraw({ group: clicked === chosen.group ? null : clicked });
    if (colouring) drawLegend(byId("sample-legend"), colouring, toggle);
  }

  const menus = { x: axes, y: axes, colouring: colourings };
  for (const [key, choices] of Object.entries(menus)) {
    offer(byId(`samples-${key}`), choices, (choice) => show({ [key]: choice }));
  }
  function show(changes) {
    redraw({ ...changes, group: null });
    for (const [key, choices] of Object.entries(menus)) {
      byId(`samples-${key}`).selectedIndex = choices.indexOf(chosen[key]);
    }
  }

  // A factor goes across, and up goes the column if it is a quantity, or else another factor.
  for (const button of document.querySelectorAll(`[data-group="${view.group}"] [data-factor]`)) {
    const named = (choices, wanted) => choices.find(({ name }) => name === wanted);
    const x = named(axes, button.dataset.factor);
    const y = named(axes, button.textContent) ?? axes.find((axis) => axis !== x) ?? x;
    button.onclick = () => {
      show({ x, y, colouring: named(colourings, button.textContent) });
      byId("samples-x").scrollIntoView();
    };
  }
  show();
}

whenChanged(["group", "width"], () => {
  const { group } = view;
  byId("samples").hidden = !data.factors[group];
  if (data.factors[group]) drawSamples(data.factors[group]);
});
