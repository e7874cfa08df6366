format: jb-book
root: index
parts:
  - caption: The problem
    numbered: 2
    chapters:
      - file: chapters/01-channel
  - caption: Reference
    chapters:
      - file: chapters/reference/bibliography
