for (const figure of document.querySelectorAll("figure.chart")) {
  const plot = figure.querySelector(".plot");
  const { data, layout } = JSON.parse(figure.querySelector("script").textContent);
  const name = figure.querySelector("figcaption span").textContent.replace(/[^A-Za-z0-9]+/g, "-") || "chart";
  figure.querySelector("button").addEventListener("click", () =>
    Plotly.downloadImage(plot, { format: "svg", filename: name, width: plot.clientWidth, height: plot.clientHeight }));
  // One task a chart, so that the verdict shows before the last chart is drawn.
  setTimeout(() => Plotly.newPlot(plot, data, layout, { responsive: true, displayModeBar: false })
    .then(() => figure.classList.add("drawn")));
}
addEventListener("beforeprint", () => document.querySelectorAll("details.prints").forEach(one => one.open = true));
