/* Drawing straight on a canvas, which stays quick with very many shapes. */
"use strict";
(() => {
  const OVERHANG = 0.25;

  function sized(canvas, width, height) {
    const ratio = window.devicePixelRatio || 1;
    Object.assign(canvas, { width: width * ratio, height: height * ratio });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    const pen = canvas.getContext("2d");
    pen.scale(ratio, ratio);
    return pen;
  }

  // Web Mercator, from 0 to 1 across the world.
  const worldX = (longitude) => (MvddsMap.unwrap(longitude) + 180) / 360;
  const worldY = (latitude) => 0.5 - Math.atanh(Math.sin((latitude * Math.PI) / 180)) / (2 * Math.PI);

  /** A canvas a little larger than the view. `draw(pen, view)` runs after each move, and on calling the result. */
  function screen(map, pane, draw) {
    const canvas = L.DomUtil.create("canvas", "map-screen", map.getPane(pane));
    function redraw() {
      const size = map.getSize();
      const margin = size.multiplyBy(OVERHANG).round();
      const corner = map.containerPointToLayerPoint(margin.multiplyBy(-1));
      const origin = corner.add(map.getPixelOrigin());
      const scale = map.options.crs.scale(map.getZoom());
      const [width, height] = [size.x + 2 * margin.x, size.y + 2 * margin.y];
      L.DomUtil.setPosition(canvas, corner);
      draw(sized(canvas, width, height), {
        width, height, x: (world) => world * scale - origin.x, y: (world) => world * scale - origin.y,
      });
    }
    map.on("moveend resize", redraw);
    return redraw;
  }

  /** Add a marker's outline to the current path. */
  function trace(pen, shape, x, y, radius) {
    if (shape === "square") {
      pen.rect(x - radius, y - radius, 2 * radius, 2 * radius);
    } else if (shape === "triangle" || shape === "diamond") {
      const reach = 1.3 * radius;
      const corners = shape === "triangle" ? [[1, 0.75], [-1, 0.75]] : [[1, 0], [0, 1], [-1, 0]];
      pen.moveTo(x, y - reach);
      for (const [right, down] of corners) pen.lineTo(x + right * reach, y + down * reach);
      pen.closePath();
    } else {
      pen.moveTo(x + radius, y);
      pen.arc(x, y, radius, 0, 2 * Math.PI);
    }
  }

  /** A marker, line or area as a small picture, for the map and its legend. */
  function symbol({ shape, color, radius = 6, dashed, fill = 0.25 }, size = 20) {
    const canvas = document.createElement("canvas");
    const pen = sized(canvas, size, size);
    canvas.setAttribute("aria-hidden", "true");
    Object.assign(pen, { fillStyle: color, strokeStyle: color, lineWidth: 2 });
    if (shape === "line" || shape === "area") {
      pen.setLineDash(dashed ? [4, 3] : []);
      if (shape === "area") pen.rect(3, 4, size - 6, size - 8);
      else pen.moveTo(1, size / 2), pen.lineTo(size - 1, size / 2);
      pen.stroke();
      pen.globalAlpha = fill;
      pen.fill();
    } else {
      trace(pen, shape, size / 2, size / 2, radius);
      pen.strokeStyle = "#fff";
      pen.stroke();
      pen.fill();
    }
    return canvas;
  }

  MvddsMap.parts.canvas = { screen, trace, symbol, worldX, worldY };
})();
