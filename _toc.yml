format: jb-book
root: index
parts:
  - caption: The problem
    numbered: 2
    chapters:
      - file: chapters/01-channel
      - file: chapters/02-peeling
      - file: chapters/03-distances
  - caption: The paper's answer
    numbered: 2
    chapters:
      - file: chapters/04-theorems
      - file: chapters/05-nesting
      - file: chapters/06-algorithms
  - caption: Reference
    chapters:
      - file: chapters/reference/bibliography
