"""Scores against a known graph, and their summaries over data sets."""

import numpy as np
from scipy.stats import sem

from phylobcg.arrays import to_pairs
from phylobcg.estimates.selection import select_edges
from phylobcg.network.scores import score


def mean(values, digits=3):
    """Format the mean with its standard error."""
    error = f" ± {sem(values):.{digits}f}" if len(values) > 1 else ""
    return f"{np.mean(values):.{digits}f}{error}"


def scored(truth, probability, fdr=0.05):
    return score(to_pairs(truth), select_edges(to_pairs(probability), fdr), to_pairs(probability))


def scored_between_tables(truth, network):
    """Score the pairs between two tables, whose `truth` has a row for each taxon of the first."""
    between = np.s_[: len(truth), len(truth) :]
    return score(
        truth.ravel(), network.selected[between].ravel(), network.probability[between].ravel()
    )


def mean_figures(scores):
    return {
        "sets": len(scores),
        "edges": mean([result.edges for result in scores], 1),
        "FDR": mean([result.fdr for result in scores]),
        "MCC": mean([result.mcc for result in scores]),
    }


def selected_and_false(scores):
    """Return the number of selected pairs in each data set, and the number of false ones."""
    selected = np.array([result.edges for result in scores])
    return selected, selected * [result.fdr for result in scores]


def pooled_fdr(selected, false):
    """Format the false share of all the data sets' pairs together, with its standard error."""
    total = max(np.sum(selected), 1)
    rate = np.sum(false) / total
    error = np.linalg.norm(np.subtract(false, rate * np.array(selected))) / total
    return f"{rate:.3f} ± {error:.3f}"


def pooled_figures(scores):
    selected, false = selected_and_false(scores)
    return {
        "edges": f"{selected.mean():.1f}",
        "pooled FDR": pooled_fdr(selected, false),
        "MCC": f"{np.mean([result.mcc for result in scores]):.3f}",
    }


def difference_figures(selected, false):
    """Summarise the counts of differences. "FDR" is the mean of the data sets' false shares."""
    selected, false = np.array(selected), np.array(false)
    return {
        "sets": len(selected),
        "true differences": mean(selected - false, 2),
        "false": mean(false, 2),
        "FDR": mean(false / selected.clip(1)),
        "pooled FDR": pooled_fdr(selected, false),
        "sets with none": int((selected == 0).sum()),
    }
