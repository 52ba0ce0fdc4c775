/** Which cluster of a site a job goes to. Only sbatch reads SBATCH_CLUSTERS, so the other commands must be told. */

/** As sbatch's options come from `sbatchOptions`, with one word each. */
const CLUSTER_OPTION = /^(?:--clusters?=|-M)(.+)$/;

/**
 * The clusters among which sbatch chooses, with commas between; undefined for the local one. As in sbatch itself, an
 * option overrides SLURM_CLUSTERS, and that overrides SBATCH_CLUSTERS.
 */
export function requestedClusters(sbatch: readonly string[] = []): string | undefined {
  const named = sbatch.flatMap((option) => CLUSTER_OPTION.exec(option)?.[1] ?? []).at(-1);
  return named || process.env.SLURM_CLUSTERS || process.env.SBATCH_CLUSTERS || undefined;
}

export function clusterOption(clusters: string | undefined): string[] {
  return clusters === undefined ? [] : [`--clusters=${clusters}`];
}
