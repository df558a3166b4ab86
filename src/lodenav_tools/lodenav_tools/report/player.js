// Plays `scene` with the draw() of the script that follows.
// Every row of its lists starts with a time in seconds; places are in metres.
const SPEED = 4;
const [stage, slider, button, clock] = ["stage", "time", "play", "clock"].map((id) =>
  document.getElementById(id));
const pen = stage.getContext("2d");
const background = new Image();
const end = scene.frames.at(-1)[0];
let playing = true, time = 0, last = null;

function line(points, colour, width, dashes = []) {
  pen.beginPath();
  points.forEach(([x, y]) => pen.lineTo(x, y));
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: "round" });
  pen.setLineDash(dashes);
  pen.stroke();
}

function circle([x, y], radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

function advance(now) {
  if (playing && last !== null) time = (time + (SPEED * (now - last)) / 1000) % (end + SPEED);
  last = now;
  draw();
  slider.value = time;
  clock.textContent = `${time.toFixed(1)} s`;
  requestAnimationFrame(advance);
}

function setPlaying(value) {
  playing = value;
  button.textContent = playing ? "Pause" : "Play";
}

Object.assign(slider, { max: end, step: 0.1 });
button.onclick = () => setPlaying(!playing);
slider.oninput = () => { setPlaying(false); time = Number(slider.value); };
background.onload = () => {
  Object.assign(stage, { width: background.width, height: background.height });
  requestAnimationFrame(advance);
};
background.src = scene.background;
