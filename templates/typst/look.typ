// The look of each kind of block. It follows styles/report.css and styles/print.css.
// No name here may be one of Typst's mathematics, such as `italic`, since it would take its place in formulas.
// kcreport/render/typst/measuring.py gives the space between the blocks of the body.

#let height-of(body, width) = measure(block(width: width, body), width: width).height.pt()
#let width-of(body) = measure(body).width.pt()
#let labelled(body, name) = [#body#name]
#let unnumbered-lines(body) = {
  set par.line(numbering: none)
  body
}

// Running text

#let slanted(body) = text(style: "italic", body)
#let code(body) = text(font: ("kc-code", ..families), size: 0.82em, style: "normal", weight: "regular", body)
#let reference(target, body) = link(target, text(fill: colour, body))
#let formula(tex, body) = {
  set math.equation(alt: tex)
  body
}
#let note-text(number, body) = {
  set text(size: 9pt, style: "normal", weight: "regular", fill: black)
  set par(leading: 0.25em, justify: false)
  unnumbered-lines(block(width: 100%, super(number) + " " + body))
}
#let note-call(sign, body) = footnote(numbering: _ => sign, body)

// Prose

#let paragraph(body, number: 0, ragged: false) = par(justify: not ragged, {
  if number > 0 {
    h(-40pt)
    box(width: 30pt, align(right, text(size: 8pt, fill: luma(40%), str(number))))
    h(10pt)
  }
  body
})
#let listing(items, start: none) = {
  set par(spacing: 0.58em)
  let layout = (tight: false, spacing: 0.58em, body-indent: 0.6em)
  if start == none {
    list(..layout, indent: 1em, marker: ("•", "–"), ..items)
  } else {
    enum(..layout, indent: 0.6em, start: start, ..items)
  }
}
#let quotation(body) = quote(block: true, body)
#let verbatim(lines) = {
  // An empty box lets a line break.
  show regex("\\S{40,}"): word => word.text.clusters().join(box())
  pad(left: 1.5em, raw(lines, block: true))
}
#let sources(entries) = {
  set text(size: 0.92em)
  for (number, anchor, body) in entries {
    block(breakable: false, spacing: 0.68em, par(hanging-indent: 2.2em, box(width: 2.2em, anchor + number) + body))
  }
}
#let colophon(body) = unnumbered-lines(block(
  width: 100%,
  breakable: false,
  stroke: (top: 0.4pt + luma(53%)),
  inset: (top: 0.65em),
  text(size: 0.78em, fill: luma(27%), par(body)),
))

// `level` gives the look and `depth` the tag. `entry` is the heading's line in the contents.
#let heading-of(number, title, level: 1, depth: 1, bookmark: "", bookmarked: true, entry: none, name: none) = {
  let look = (
    (size: 14.3pt, weight: "bold", fill: colour),
    (size: 11.9pt, weight: "bold"),
  ).at(level - 1, default: (size: 11pt, weight: "regular", style: "italic"))
  show heading: _ => block(sticky: true, breakable: false, above: 20pt, below: 11pt, {
    set text(..look)
    set par(leading: 0.25em)
    if number != "" { number + " " + h(0.5em) }
    title
  })
  let element = heading(level: depth, bookmarked: bookmarked, outlined: entry != none, supplement: entry, bookmark)
  if name == none { element } else { labelled(element, name) }
}

// One that is too wide or too tall is set smaller.
#let displayed(body, number) = block(breakable: false, width: 100%, unnumbered-lines(layout(room => {
  let side = 2.6em.to-absolute()
  let (width, height) = measure(body)
  let scale = calc.min(1, (room.width - 2 * side) / calc.max(width, 1pt), 54em.to-absolute() / calc.max(height, 1pt))
  grid(
    columns: (side, 1fr, side),
    align: (auto, center + horizon, right + horizon),
    [], text(size: scale * 1em, body), box(number),
  )
})))

// Figures and tables

#let caption(number, body, centred: false) = {
  set text(size: 0.88em)
  set par(leading: 0.28em)
  let words = if number != "" { text(weight: "bold", fill: colour, number) + " " } + body
  align(if centred { center } else { left }, block(align(left, words)))
}
#let below-picture(caption) = if caption != none { block(width: 100%, inset: (top: 6pt), spacing: 0pt, caption) }
#let above-table(caption) = if caption != none {
  block(width: 100%, inset: (bottom: 6pt), spacing: 0pt, sticky: true, caption)
}

// A picture without a description is only decoration.
#let picture(file, width, height, description) = {
  let shown = image(file, width: width, height: height, fit: "contain", alt: description)
  if description == none { pdf.artifact(shown) } else { shown }
}
// The image only keeps the place, and is exchanged for a page of a PDF afterwards.
#let bound-page(file, width, height, description) = align(
  center,
  image(file, width: width, height: height, fit: "stretch", alt: description),
)
#let illustration(body, caption, entry) = figure(
  body,
  kind: "figures",
  caption: caption,
  supplement: entry,
  outlined: entry != none,
)
#let tabulation(body, caption, entry) = figure(
  body,
  kind: "tables",
  caption: if caption != none { figure.caption(position: top, caption) },
  supplement: entry,
  outlined: entry != none,
)

#let table-block(width, body, breakable: false) = block(width: 100%, spacing: 15pt, breakable: breakable, {
  set par.line(numbering: none)
  align(center, block(width: width, align(left, body)))
})
// Within a list, a table as wide as the text reaches back over the indent.
#let outdented(width, body) = layout(room => pad(left: calc.min(0pt, room.width - width), body))
#let table-notes(notes, run-in: false) = block(width: 100%, inset: (top: 5pt), spacing: 0pt, {
  set text(size: 8.5pt)
  set par(leading: 0.28em, spacing: 0.38em)
  if run-in { par(notes.join(" " + h(0.6em, weak: true))) } else { notes.map(par).join() }
})

// The columns were measured without kerning.
#let cell-text(size, body) = {
  set text(size: size, kerning: false, ligatures: false, overhang: false)
  set par(leading: 0.2em, linebreaks: "simple")
  body
}
#let changed-cell(body, ..placing) = table.cell(fill: rgb("#ffefb0"), ..placing, underline(offset: 0.2em, body))
#let head-cell(body, (align, left, right), ruled: false, ..span) = table.cell(
  align: align + bottom,
  inset: (left: left, right: right, top: 0.36em, bottom: if ruled { 0em } else { 0.36em }),
  ..span,
  if ruled { block(width: 100%, stroke: (bottom: 0.35pt), inset: (bottom: 0.25em), body) } else { body },
)
#let lone-head-cell(size, body, ruled) = cell-text(
  size,
  table(columns: 1fr, stroke: none, head-cell(body, (left, 0pt, 0pt), ruled: ruled)),
)

// `head` is a list of rows. `spaces` stand above the rows, whose `heights` may be left to Typst.
#let grid-of(size, columns, head, spaces, heights, cells) = cell-text(size, block(
  stroke: (y: 0.9pt),
  inset: (bottom: 0.24em),
  spacing: 0pt,
  table(
    columns: columns.map(column => column.width),
    rows: if heights == none { auto } else { (auto,) * head.len() + heights },
    align: columns.map(column => column.align + top),
    inset: {
      let sides = columns.map(column => (left: column.left, right: column.right, bottom: 0.21em))
      let tops = (0pt,) * head.len() + spaces
      (x, y) => sides.at(x) + (top: tops.at(y, default: 0pt) + 0.21em)
    },
    stroke: none,
    ..if head.len() > 0 { (table.header(..head.flatten(), table.hline(stroke: 0.45pt)),) },
    ..cells,
  ),
))

// Contents

#let count-page() = context str(here().page())
#let count-pages() = context str(counter(page).final().first())
#let front-heading(title) = unnumbered-lines(heading-of("", title, bookmark: title))
#let contents(title, target) = {
  let entries = unnumbered-lines(outline(title: none, target: target))
  if target != heading { return front-heading(title) + entries }
  // Contents that fit a page stay whole, so that their last lines get no page to themselves.
  front-heading(title)
  layout(room => block(breakable: measure(entries, width: room.width).height > room.height - 15mm, entries))
}
#let contents-line(entry) = {
  let (level, number, title) = entry.element.supplement.value
  // For a table or figure, a section and a subsection.
  let (indent, hang, above) = ((0em, 5.4em, 0.3em), (0em, 1.9em, 0.6em), (2.07em, 2.7em, 0.3em)).at(level)
  set text(size: if level == 1 { 1em } else { 0.92em })
  block(above: above, below: 0pt, breakable: false, inset: (left: indent + hang), link(entry.element.location(), {
    h(-hang)
    context box(width: calc.max(hang.to-absolute(), measure(number + "  ").width), number)
    title + " "
    box(width: 1fr, repeat(gap: 0.25em, justify: false, "."))
    sym.wj + box(width: 1.6em, align(right, entry.page()))
  }))
}

// The rules for the whole document.
#let styled(body) = {
  set text(font: families, fallback: false, size: 11pt, top-edge: 0.76em, bottom-edge: -0.24em)
  set text(hyphenate: false, overhang: false)
  set par(leading: 0.33em, spacing: 10pt)
  set super(typographic: false, size: 0.72em, baseline: -0.36em)
  set sub(typographic: false, size: 0.72em, baseline: 0.16em)
  // A raised or lowered sign does not push the lines apart.
  show selector.or(super, sub): set text(top-edge: 0pt, bottom-edge: 0pt)
  // STIX Two Math has taller letters than STIX General.
  show math.equation: set text(font: ("STIX Two Math", ..families), size: 0.96em, weight: "regular", style: "normal")
  show math.equation.where(block: true): set par(leading: 0.5em)
  show raw: set text(font: ("kc-code", ..families), size: 9pt)
  show quote: it => pad(x: 2em, it.body)
  set footnote.entry(separator: line(length: 100%, stroke: 0.4pt + luma(53%)), clearance: 10pt, gap: 3pt, indent: 0pt)
  show footnote.entry: it => it.note.body
  set figure(numbering: none)
  show figure: set par.line(numbering: none)
  show figure.caption: it => it.body
  show figure.where(kind: "tables"): set block(breakable: true)
  show figure.where(kind: "tables"): it => above-table(it.caption) + it.body
  show figure.where(kind: "figures"): it => block(width: 100%, breakable: false, spacing: 15pt, {
    block(spacing: 0pt, it.body)
    below-picture(it.caption)
  })
  show outline.entry: contents-line
  body
}
