// Draws a swarm for player.js. A frame is its time, the beacons and the flyers.
const COLOURS = ["#0072b2", "#d55e00", "#cc79a7", "#e69f00", "#56b4e9"];
const TRAIL = 30;

function speck([x, y], size) {
  pen.fillRect(x - size / 2, y - size / 2, size, size);
}

function drawBeacon([[x, y], landed], size) {
  const corners = [[x - size, y - size], [x + size, y - size], [x, y + size]];
  line([...corners, corners[0]], "#1b1f23", size / 4);
  pen.fillStyle = "#1b1f23";
  if (landed) pen.fill();
}

function drawFlyer([truth, estimate, particles], trail, colour, size) {
  pen.fillStyle = colour;
  particles.forEach((place) => speck(place, size / 3));
  line(trail, colour, size / 5);
  circle(estimate, 1.6 * size);
  pen.stroke();
  circle(truth, size);
  pen.fill();
}

function draw() {
  const soFar = (rows) => rows.filter((row) => row[0] <= time);
  const [left, top, width] = scene.view, scale = stage.width / width, size = 6 / scale;
  const frames = soFar(scene.frames), [, beacons, flyers] = frames.at(-1);
  const colourOf = (index) => COLOURS[index % COLOURS.length];
  pen.resetTransform();
  pen.drawImage(background, 0, 0);
  pen.font = "16px system-ui, sans-serif";
  flyers.forEach((flyer, index) => {
    pen.fillStyle = colourOf(index);
    pen.fillText(flyer[3], 30, 44 + 20 * index);
  });
  pen.setTransform(scale, 0, 0, -scale, -left * scale, top * scale);
  pen.fillStyle = "#c4cad0";
  soFar(scene.signatures).at(-1)[1].forEach((place) => speck(place, 0.7 * size));
  beacons.forEach((beacon) => drawBeacon(beacon, size));
  flyers.forEach((flyer, index) => {
    const trail = frames.slice(-TRAIL).map((frame) => frame[2][index][0]);
    drawFlyer(flyer, trail, colourOf(index), size);
  });
}
