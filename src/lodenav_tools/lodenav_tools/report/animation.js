// Draws a mission for player.js.
function drawRobot([x, y, yaw]) {
  const [middle, halfLength, halfWidth, radius] = scene.footprint;
  const length = halfLength + radius, width = halfWidth + radius;
  pen.translate(x, y);
  pen.rotate(yaw);
  pen.beginPath();
  pen.roundRect(middle - length, -width, 2 * length, 2 * width, radius);
  pen.fillStyle = "#0072b2";
  pen.fill();
  line([[0, 0], [middle + length, 0]], "white", 0.08);
}

function draw() {
  const soFar = (rows) => rows.filter((row) => row[0] <= time);
  const [left, top, width] = scene.view, scale = stage.width / width;
  const frames = soFar(scene.frames), [, pose, people] = frames.at(-1);
  pen.resetTransform();
  pen.drawImage(background, 0, 0);
  pen.setTransform(scale, 0, 0, -scale, -left * scale, top * scale);
  soFar(scene.barriers).forEach(([, ends, thickness]) => line(ends, "#c1121f", thickness + 0.05));
  line(soFar(scene.routes).at(-1)?.[1] ?? [], "#009e73", 0.06, [0.2, 0.2]);
  line(frames.map((frame) => frame[1]), "#0072b2", 0.05);
  pen.fillStyle = "#e69f00";
  people.forEach((place) => { circle(place, scene.personRadius); pen.fill(); });
  circle(soFar(scene.estimates).at(-1)?.[1] ?? pose, 0.55);
  pen.stroke();
  drawRobot(pose);
}
