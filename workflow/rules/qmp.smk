# Reads the authors' QMP file. Writes its table and tree as text, and the paper's marginals.


# Where the file comes from is no param, and `update` spares a copy that is there already: the
# checksum says all there is to know, and a user without a network must not lose theirs.
rule download_qmp:
    output:
        rdata=update("resources/QMPtree.RData"),
    log:
        "results/logs/download_qmp.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    script:
        "../scripts/download_qmp.py"


# The checksum fixes what this reads, so an edit to a reader need not refit the studies.
rule unpack_qmp:
    input:
        rdata="resources/QMPtree.RData",
    output:
        table="results/inputs/qmp/abundance.csv",
        tree="results/inputs/qmp/tree.nwk",
    log:
        "results/logs/unpack_qmp.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    script:
        "../scripts/unpack_qmp.py"


rule qmp_marginals:
    input:
        table="results/inputs/qmp/abundance.csv",
        code=code("simulate.abundances"),
    output:
        marginals="results/inputs/marginals.npz",
    log:
        "results/logs/qmp_marginals.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    script:
        "../scripts/qmp_marginals.py"
