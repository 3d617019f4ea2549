// Sets the parts that content.py lists. Their text arrives as strings, which are never markup.
#let report = json(bytes(sys.inputs.data))
#let (blue, grey) = (rgb("#0b6fad"), rgb("#4a5561"))

#set document(title: report.title)
#set page(paper: "a4", margin: (x: (210 - report.width) / 2 * 1mm, y: 18mm), numbering: "1")
#set text(font: report.font, size: 9.5pt, fill: rgb("#1d2630"), hyphenate: false)
#set par(leading: 0.55em, spacing: 0.95em)
#show regex("p-value|[\\w³²]{1,4}/\\w{1,4}\\b|[\\d.]+ %"): box
#show heading: set text(size: 9.5pt)
#show heading.where(level: 2): set text(size: 11pt, fill: blue)
#show heading.where(level: 1): it => block(
  width: 100%, above: 20pt, below: 8pt, inset: (bottom: 4pt), stroke: (bottom: 1pt + blue),
  sticky: true, text(size: 13pt, it.body),
)

// MathML as typst's own mathematics.
#let typeset(node) = {
  let inner = node.children.filter(child => type(child) != str)
  let parts = inner.map(typeset)
  let words = node.children.filter(child => type(child) == str).sum(default: "")
  let sign = if words.clusters().len() == 1 { symbol(words) }
  let tag = node.tag
  if tag == "mi" and sign != none {
    if node.attrs.at("mathvariant", default: "") == "normal" { math.upright(sign) } else { $sign$ }
  } else if tag in ("mi", "mo") and sign == none {
    math.upright(words)
  } else if tag == "mo" {
    if node.attrs.at("minsize", default: none) != none { math.stretch(sign, size: 120%) } else { $sign$ }
  } else if tag in ("mn", "mtext") {
    math.upright(words)
  } else if tag == "mspace" {
    h(float(node.attrs.at("width", default: "0em").trim("em")) * 1em)
  } else if tag in ("msub", "munder") {
    math.attach(parts.at(0), b: parts.at(1))
  } else if tag == "msup" {
    math.attach(parts.at(0), t: parts.at(1))
  } else if tag in ("msubsup", "munderover") {
    math.attach(parts.at(0), b: parts.at(1), t: parts.at(2))
  } else if tag == "mover" {
    let mark = inner.at(1).children.first()
    math.accent(parts.at(0), if mark == "^" { "\u{302}" } else if mark == "~" { "\u{303}" } else { "\u{304}" })
  } else if tag == "mfrac" {
    math.frac(..parts)
  } else if tag == "msqrt" {
    math.sqrt(parts.join())
  } else if tag == "mtable" {
    let rows = inner.map(row => row.children.map(typeset))
    if inner.first().children.first().attrs.at("columnalign", default: "") == "right" {
      rows.map(row => row.join($&$.body)).join(linebreak())
    } else {
      math.mat(delim: none, ..rows)
    }
  } else if inner.len() > 1 and inner.first().attrs.at("stretchy", default: "") != "false" and (
    inner.first().tag == "mo" and inner.last().tag == "mo"
  ) {
    math.lr(parts.join())
  } else {
    parts.join(default: [])
  }
}

// Paper cannot scroll, so an equation that is too wide is shrunk.
#let equation(mathml) = layout(room => {
  let whole = math.equation(block: true, typeset(xml(bytes(mathml)).first()))
  let factor = calc.min(1, room.width / measure(whole).width)
  set text(size: factor * 1em)
  whole
})

#let said(part) = {
  if part.lead != "" [#strong(part.lead) ]
  part.text
}
#let small(body) = text(size: 8pt, body)
#let boxed(colour, wash, body) = block(
  width: 100%, inset: (x: 8pt, y: 6pt), fill: wash, stroke: (left: 2pt + colour), body,
)

#let tabulated(part) = block(breakable: part.rows.len() > 14, above: 11pt, below: 11pt, {
  block(sticky: true, below: 5pt, small(said(part)))
  set text(size: 7.5pt)
  table(
    columns: part.widths.map(width => width * 1fr),
    align: (x, y) => (if part.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x, y) => (left: if x > 0 { 7pt } else { 0pt }, right: 1pt, y: 2.8pt),
    stroke: (x, y) => (top: if y > 1 { 0.3pt + luma(220) } else { 0.6pt }),
    table.header(..part.names.map(strong)),
    ..part.rows.flatten(),
    table.hline(stroke: 0.6pt),
  )
})

#let drawn(part) = block(breakable: false, above: 9pt, below: 11pt, grid(
  columns: (1fr,) * part.across,
  column-gutter: report.gutter * 1mm,
  row-gutter: 3pt,
  ..part.figures.enumerate().map(((x, one)) => (
    grid.cell(x: x, y: 0, if "svg" in one {
      layout(room => {
        let width = calc.min(room.width, 220mm * one.across / one.down)
        align(center, picture(one, width, width * one.down / one.across))
      })
    } else { emph(one.problem) }),
    grid.cell(x: x, y: 1, small(said(one))),
  )).flatten(),
))

#block(below: 8pt, text(size: 19pt, weight: "bold", report.title))
#small(text(fill: grey)[Written by hydrovol on #report.date])
#{
  show outline.entry: set text(size: 8.5pt)
  block(above: 10pt, outline(title: none, depth: 1))
}

#for part in report.parts {
  let kind = part.kind
  if kind == "heading" {
    if part.new_page { pagebreak(weak: true) }
    heading(level: part.level, part.text)
  } else if kind == "answer" {
    boxed(blue, rgb("#f0f7fc"), said(part))
  } else if kind == "warning" {
    boxed(rgb("#e69f00"), rgb("#fff8e6"), said(part))
  } else if kind == "quiet" {
    block(small(text(fill: grey, said(part))))
  } else if kind == "reference" {
    block(spacing: 6pt, par(hanging-indent: 1.5em, text(size: 8.5pt, part.text)))
  } else if kind == "equations" {
    block(sticky: true, small(said(part)))
    for line in part.lines { block(width: 100%, spacing: 7pt, equation(line)) }
  } else if kind == "command" {
    block(sticky: true, below: 4pt, small(said(part)))
    block(width: 100%, inset: 4pt, fill: luma(245), text(size: 8.5pt, raw(part.line)))
  } else if kind == "table" {
    tabulated(part)
  } else if kind == "figures" {
    drawn(part)
  } else {
    block(said(part))
  }
}
