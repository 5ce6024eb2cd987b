// Renders the report's figures as SVG and PNG for components/tools/export.py.
(() => {
  const WIDTH = 960;
  const HEIGHT = 600;
  const SHARPNESS = 2;

  // Dash fetches Plotly only once a page shows a graph.
  const loadPlotly = () =>
    window.Plotly ??
    new Promise((onload, onerror) => {
      document.head.append(Object.assign(document.createElement("script"), { src: window._dashPlotlyJSURL, onload, onerror }));
    });

  async function plotToSvg(plot) {
    await loadPlotly();
    const size = { width: WIDTH, height: plot.layout?.height ?? HEIGHT };
    return Plotly.toImage(plot, { format: "svg", imageDataOnly: true, ...size });
  }

  async function svgToPng(svg) {
    const image = Object.assign(new Image(), { src: `data:image/svg+xml;charset=utf-8,${encodeURIComponent(svg)}` });
    await image.decode();
    const scale = (SHARPNESS * WIDTH) / Math.max(image.width, image.height);
    const canvas = Object.assign(document.createElement("canvas"), { width: scale * image.width, height: scale * image.height });
    const pen = Object.assign(canvas.getContext("2d"), { fillStyle: "white" });
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.drawImage(image, 0, 0, canvas.width, canvas.height);
    return canvas.toDataURL("image/png").split(",")[1];
  }

  async function render(pictures) {
    if (!pictures) return dash_clientside.no_update;
    const rendered = [];
    try {
      for (const { name, plot, svg: drawn } of pictures) {
        const svg = drawn ?? (await plotToSvg(plot));
        rendered.push({ name, svg, png: await svgToPng(svg) });
      }
    } catch {
      return false; // the server words the notice
    }
    return rendered;
  }

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, { exporting: { render } });
})();
