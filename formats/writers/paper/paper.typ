// Sets a paper's blocks on A4. pdf.py describes the data.
#let paper = json(bytes(sys.inputs.paper))
#let (ink, grey, blue, rule) = ("#1c2530", "#566270", "#14507a", "#dde2e8").map(rgb)
#let note(body) = text(size: 8.5pt, fill: grey, body)

#set document(title: paper.title, author: if paper.author == "" { () } else { paper.author })
#set text(font: ("Liberation Sans", "Arial", "Libertinus Serif"), size: 10pt, fill: ink, hyphenate: false, lang: "en")
#set par(spacing: 0.9em)
#set page(paper: "a4", margin: (x: 12mm, top: 14mm, bottom: 18mm), footer: context note[
  #paper.kind #h(1fr) Page #counter(page).display("1 of 1", both: true)
])
#show heading.where(level: 1): it => block(
  width: 100%, above: 1.5em, below: 0.7em, inset: (bottom: 4pt), stroke: (bottom: 1.5pt + blue), sticky: true,
  text(size: 13pt, fill: blue, it.body),
)
#show heading.where(level: 2): set text(size: 10.5pt)

#let terms-of(pairs) = text(size: 9pt, grid(
  columns: (auto, 1fr), column-gutter: 1em, row-gutter: 0.55em,
  ..pairs.map(((name, value)) => (text(fill: grey, name), value)).flatten(),
))

#let table-of(own) = {
  set text(size: own.size * 1pt)
  let fills = not own.narrow and not own.wraps.contains(true)
  let listed = table(
    columns: own.wraps.zip(own.letters).map(((wraps, count)) =>
      if wraps { 1fr } else if fills { (count + 2) * 1fr } else if own.narrow { auto } else { count * 0.58em + 8pt }),
    align: (x, y) => (if own.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x: 4pt, y: 3pt),
    stroke: (_, y) => (bottom: if y == 0 { 1pt + ink } else { 0.5pt + rule }),
    fill: (_, y) => if y > 0 and own.marked.at(y - 1) { rgb("#fbeceb") },
    table.header(..own.titles.map(strong)),
    ..own.rows.flatten(),
  )
  if own.is_sideways { page(flipped: true, listed) } else { block(breakable: not own.narrow, listed) }
}

#note(paper.kind)
#block(above: 0.7em, below: 1em, text(size: 20pt, weight: "bold", paper.title))
#terms-of(paper.byline)

#for own in paper.blocks {
  if own.kind == "Heading" {
    heading(level: own.level - 1, own.text)
  } else if own.kind == "Paragraph" {
    par(if own.style == "answer" { text(size: 12pt, weight: "bold", own.text) }
      else if own.style == "note" { note(own.text) } else { own.text })
  } else if own.kind == "Figure" {
    // A chart's pixel is three quarters of a point.
    let width = float(own.svg.match(regex(" width=\"(\\d+)\"")).captures.first()) * 0.75pt
    block(breakable: false, stack(spacing: 4pt, image(bytes(own.svg), format: "svg", width: width), note(own.caption)))
  } else if own.kind == "Terms" {
    terms-of(own.pairs)
  } else if own.kind == "Signatures" {
    block(breakable: false, above: 1em, inset: (top: 3.5em), grid(
      columns: own.parties.map(_ => 1fr), column-gutter: 2em, inset: (top: 4pt), stroke: (top: 0.5pt + ink),
      ..own.parties.map(party => note(party + ": name, date and signature")),
    ))
  } else if own.kind == "Attachment" {
    pdf.attach(own.name, bytes(own.content), relationship: "data", mime-type: "application/json", description: own.name)
    par[Save #own.name, which is attached to this file.]
  } else {
    table-of(own)
  }
}
