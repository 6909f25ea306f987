# Helpers of the rules that read Texas tax returns.


def tax_return_files(wildcards):
    """The user's files, each once. There are none where the returns are downloaded."""
    paths = dataset_of(wildcards).tax_returns.path or []
    try:
        return sorted({file for path in (paths if isinstance(paths, list) else [paths]) for file in list_files(path)})
    except InputError as error:
        refuse(error)


def scaled_by_returns(base, factor):
    """As `scaled_by_input`, counting the user's files too. Compressed ones count five times."""

    def resource(wildcards, input, attempt):
        own = sum(file.stat().st_size * (5 if file.suffix == ".gz" else 1) for file in tax_return_files(wildcards))
        return scaled_by_input(base + factor * own / 1e6, factor)(wildcards, input, attempt)

    return resource
