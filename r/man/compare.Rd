% Written by r/tools/generate.py from the flags' declarations. Do not edit it.
\name{compare}
\alias{compare}
\title{Compare the Networks of Groups}
\description{Finds the edges that differ between groups, and those that all share. After an interrupt, the same call resumes the chains.}
\usage{
compare(
  x, group, ..., out = NULL, tree = NULL, taxonomy = NULL, abundance = NULL,
  rank = NULL, min_prevalence = NULL, max_taxa = NULL, exclude_taxa = NULL,
  only_taxa = NULL, taxa_in = NULL, metadata = NULL, covariates = NULL,
  environment = NULL, where = NULL, subject = NULL, time = NULL, drop_missing = NULL,
  with_table = NULL, with_tree = NULL, with_taxonomy = NULL, with_abundance = NULL,
  sheet = NULL, min_depth = NULL, gaps = NULL, method = NULL, fdr = NULL, seed = NULL,
  layer = NULL, cores = NULL, chains = NULL, burn_in = NULL, draws = NULL,
  max_draws = NULL, hyperparameters = NULL, select = NULL, hidden_factors = NULL,
  strict = NULL, reference = NULL
)
}
\arguments{
  \item{x}{The abundances: a \code{phyloseq} object, a \code{SummarizedExperiment} or \code{TreeSummarizedExperiment}, a matrix or data frame with names, or the path of a file. An object's taxonomy, sample data and tree are used too.}
  \item{group}{The metadata column that names the groups of a comparison, or several as in a,b. Up to 12 groups, or 60 with \code{layer} cooccurrence.}
  \item{...}{Nothing: the arguments below must be named in full.}
  \item{out}{The folder for the report and the files. The default is a temporary one, which R deletes when it quits; see \code{\link{write_result}}.}
  \item{tree}{A phylogeny: Newick, Nexus or QIIME 2.}
  \item{taxonomy}{Lineages, also used in place of a tree. Repeatable.}
  \item{abundance}{relative (reads, proportions), absolute or continuous. Default: \code{"relative"}.}
  \item{rank}{Sum the taxa to this rank, such as genus.}
  \item{min_prevalence}{Keep taxa that are in this share of samples. Default: 0.2.}
  \item{max_taxa}{Keep at most this many taxa.}
  \item{exclude_taxa}{Remove this taxon or clade, such as Chloroplast, with its reads. Repeatable.}
  \item{only_taxa}{Fit only this taxon or clade, of any rank. Repeatable.}
  \item{taxa_in}{rows or columns, if that cannot be told.}
  \item{metadata}{A table with a row for each sample. Repeatable.}
  \item{covariates}{Metadata columns to adjust for.}
  \item{environment}{Measured conditions, such as pH, to link with the taxa.}
  \item{where}{Keep these samples; also by !=, <, <=, > or >=. Repeat = on a column for "or".}
  \item{subject}{Samples with one value in this column are not independent. Found unless given as none.}
  \item{time}{When each sample was taken: numbers, dates, or a date's columns as in year,month,day. Within \code{subject}, or else one series. Found unless given as none.}
  \item{drop_missing}{Drop and list samples that lack a value in a column that a flag names. Default: \code{FALSE}.}
  \item{with_table}{A further table of the same samples, such as fungi. Repeatable.}
  \item{with_tree}{A phylogeny for each \code{with_table}, or none.}
  \item{with_taxonomy}{Lineages for each \code{with_table}, or none.}
  \item{with_abundance}{The kind of abundance of each \code{with_table}. Default: \code{"relative"}.}
  \item{sheet}{The table's sheet in a workbook or object in an R workspace, or another file's, as in metadata=design.}
  \item{min_depth}{Drop and list samples with fewer reads.}
  \item{gaps}{What empty cells of a continuous table are: missing, or below-limit (of detection). Default: \code{"missing"}.}
  \item{method}{One of adaptive, phylobcg, dist, oracle, spring, spiec-easi. Default: \code{"adaptive"}.}
  \item{fdr}{The expected false discovery rate of what is selected. Default: 0.05.}
  \item{seed}{The same seed repeats a result, given the same versions and kind of CPU. Default: 0.}
  \item{layer}{both (edges and co-occurrence), or cooccurrence, which runs no chains. Default: both, but cooccurrence for a comparison of over 2,000 taxa.}
  \item{cores}{Use at most this many cores. Default: all that are allowed.}
  \item{chains}{The number of chains. Default: 4.}
  \item{burn_in}{Sweeps to discard from each chain.}
  \item{draws}{Sweeps of each chain after burn-in. Adaptive: until converged.}
  \item{max_draws}{Where sampling until converged gives up. Default: by the table's size.}
  \item{hyperparameters}{Set hyperparameters, each by its name.}
  \item{select}{What the FDR is of: an edge with its sign (adaptive's default), or its presence.}
  \item{hidden_factors}{At most this many hidden factors. 0 leaves only the scale.}
  \item{strict}{Sample until every scalar has converged too. Default: \code{FALSE}.}
  \item{reference}{What others have found: an earlier fit, or a list of pairs with the columns source, target and any score. There may be several.}
}
\details{Each argument after \code{...} is a flag of the command, and messages name it so: \code{--min-prevalence} is \code{min_prevalence}. \code{NULL} leaves the default. In place of a file, give its path or the R object. In place of a repeated flag, give a vector or a list, whose names stand before any \code{=}. Errors have the class \code{phylobcg_error}, warnings \code{phylobcg_warning}, and \code{\link{suppressMessages}} hides the rest.}
\value{A list of data frames that are named as the files are, such as \code{$differences}. See \code{\link{read_result}} and \code{\link{as_igraph}}.}
\examples{
\dontrun{
groups <- compare(physeq, "diagnosis", out = "groups")
subset(groups$differences, selected)
}
}
