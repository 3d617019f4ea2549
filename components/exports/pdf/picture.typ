// Draws what `picture` in typesetting.py gives: an SVG, and over it the labels lifted out of it.
#let picture(drawn, width, height) = block(width: width, height: height, {
  let (across, down) = (width / drawn.across, height / drawn.down)
  image(bytes(drawn.svg), format: "svg", width: width, height: height, fit: "stretch")
  for label in drawn.labels {
    set align(left)
    set text(
      font: drawn.font, size: label.size * down, fill: rgb(..label.colour),
      top-edge: "baseline", bottom-edge: "baseline",
    )
    let words = label.runs.map(run => (super, text, sub).at(run.level + 1)(run.text)).join()
    place(top + left, dx: label.x * across, dy: label.y * down, context {
      let long = measure(words).width
      let line = place(dx: -label.before * long, box(width: long + 1pt, words))
      rotate(label.angle * 1deg, origin: top + left, block(width: 0pt, height: 0pt, line))
    })
  }
})
