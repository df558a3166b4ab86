format_version: 1
points:
- {u: 0.0, v: 400.0, x: 0.0, y: 0.0}
- {u: 400.0, v: 400.0, x: 1.0, y: 0.0}
- {u: 400.0, v: 0.0, x: 1.0, y: 1.0}
- {u: 0.0, v: 0.0, x: 0.0, y: 1.0}
camera_height: 1.5
body_height: 0.01
