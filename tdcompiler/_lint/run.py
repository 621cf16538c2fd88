def lint_blueprint(blueprint, found, complete):
    return []
