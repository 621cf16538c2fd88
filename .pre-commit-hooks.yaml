- id: tdcompiler-lint
  name: tdcompiler lint
  description: Find the mistakes in test blueprints
  entry: tdcompiler lint --only-blueprints
  language: python
  files: '(?i)\.(csv|tsv|xlsx|xlsm|xls|ods)$'
  exclude: '(^|/)~\$'  # Excel's lock files
  require_serial: true
