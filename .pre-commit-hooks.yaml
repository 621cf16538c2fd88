- id: tdcompiler-lint
  name: tdcompiler lint
  description: Find the mistakes in test blueprints
  entry: tdcompiler lint
  language: python
  files: '(?i)(constraints|blueprint)[^/]*\.(csv|tsv|xlsx|xls|ods)$'
  require_serial: true
