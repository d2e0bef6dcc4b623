// Where fingers scroll the page, a swipe over a chart must do so too, and not zoom.
const gestures = matchMedia("(any-pointer: coarse)").matches ? { dragmode: false } : {};

// With a viewBox, the style sheet can scale a chart for printing.
const makeScalable = plot => plot.querySelectorAll(".main-svg").forEach(svg =>
  svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`));

// Some browsers darken the page all the same, but never a drawing. So each chart brings its own white ground.
const addGround = plot => {
  const svg = plot.querySelector(".main-svg");
  if (!svg.querySelector(":scope > .ground"))
    svg.insertAdjacentHTML("afterbegin", '<rect class="ground" width="100%" height="100%" fill="white"/>');
};

for (const figure of document.querySelectorAll("figure.chart")) {
  const plots = [...figure.querySelectorAll(".plot")];
  const { frames } = JSON.parse(figure.querySelector("script").textContent);
  const slider = figure.querySelector("input");
  const caption = figure.querySelector("figcaption span");
  const name = figure.dataset.name || caption.textContent.replace(/[^A-Za-z0-9]+/g, "-") || "chart";
  const draw = () => {
    const frame = frames[slider ? slider.value : 0];
    caption.textContent = frame.caption;
    return Promise.all(frame.plots.map(({ data, layout }, k) =>
      Plotly.react(plots[k], data, { ...layout, ...gestures }, { responsive: true, displayModeBar: false })));
  };
  const play = figure.querySelector("button.play");
  let timer = null;
  const pause = () => { clearInterval(timer); timer = null; play.textContent = "Play"; };
  const advance = () => {
    slider.value = (Number(slider.value) + 1) % frames.length;
    if (slider.value === slider.max) pause();
    draw();
  };
  play?.addEventListener("click", () => {
    if (timer) return pause();
    play.textContent = "Pause";
    timer = setInterval(advance, 400);
    advance();
  });
  slider?.addEventListener("input", () => { pause(); draw(); });
  figure.querySelector("button.save").addEventListener("click", async () => {
    for (const [k, plot] of plots.entries()) {
      const filename = plots.length > 1 ? `${name}-${k + 1}` : name;
      await Plotly.downloadImage(plot, { format: "svg", filename, width: plot.clientWidth, height: plot.clientHeight });
    }
  });
  // One task a chart, so that the verdict shows before the last chart is drawn.
  setTimeout(() => draw().then(() => {
    for (const plot of plots) {
      const finish = () => { makeScalable(plot); addGround(plot); };
      finish();
      plot.on("plotly_afterplot", finish);
    }
    figure.classList.add("drawn");
  }));
}

// A line may break after a hyphen, which would cut 1e-5 in two.
const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
const texts = [];
while (walker.nextNode()) {
  const text = walker.currentNode;
  if (/\de-\d/.test(text.data) && !text.parentElement.closest("script, svg, .number, .numbers")) texts.push(text);
}
for (const text of texts) {
  // A span around it all keeps the text one item of a grid.
  const whole = document.createElement("span");
  whole.append(...text.data.split(/(-?[\d.]+e-\d+)/).map((part, k) =>
    k % 2 ? Object.assign(document.createElement("span"), { className: "number", textContent: part }) : part));
  text.replaceWith(whole);
}

// Where there is no room beside the page, the contents fold into a bar.
const contents = document.querySelector(".contents details");
if (contents) {
  const wide = matchMedia("(min-width: 1100px)");
  const fit = () => { contents.open = wide.matches; };
  fit();
  wide.addEventListener("change", fit);
  contents.querySelector("div").addEventListener("click", fit);
}

addEventListener("beforeprint", () => document.querySelectorAll("details.prints").forEach(one => one.open = true));
