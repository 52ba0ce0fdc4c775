/** A site with several clusters. That needs Slurm's database, so scripts stand in for the commands, by their manuals. */
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { folderWith, lugr, ROD } from '../cli/command.js';
import { statusesIn } from '../cli/sweeping.js';

/** Each command notes its words, and finds its clusters as the real one does. sbatch takes the last of a list. */
const HEAD = `#!/bin/sh
echo "\${0##*/} $*" >> "$SITE/calls"
clusters=$SLURM_CLUSTERS
[ "\${0##*/}" = sbatch ] && clusters=\${clusters:-$SBATCH_CLUSTERS}
for word; do case $word in --clusters=*) clusters=\${word#*=};; --array=0-*) last=\${word#*-*-*-}; last=\${last%\\%*};; esac; done
`;
const COMMANDS = {
  sbatch: `cluster=\${clusters##*,}; job=$(grep -c ^sbatch "$SITE/calls")
for index in $(seq 0 $last); do echo "$job|$index|PENDING|0:0|None|script|"; done >> "$SITE/queue-\${cluster:-home}"
echo "$job\${cluster:+;$cluster}"`,
  squeue: `for cluster in $(echo \${clusters:-home} | tr , ' '); do
  [ -n "$clusters" ] && echo "CLUSTER: $cluster"; cat "$SITE/queue-$cluster" 2>/dev/null
done; true`,
  scontrol: 'case $clusters in *,*) exit 1;; small) echo "MaxArraySize = 1";; *) echo "MaxArraySize = 1001";; esac',
  sacct: '[ "$clusters" = far ] && echo "1_0|OUT_OF_MEMORY|0:125"',
};

function site(variables) {
  const scripts = Object.entries(COMMANDS).map(([name, body]) => [`bin/${name}`, `${HEAD}${body}\n`]);
  const folder = folderWith({ 'rod.yaml': ROD, ...Object.fromEntries(scripts) });
  for (const [path] of scripts) chmodSync(join(folder, path), 0o755);
  const env = { PATH: `${join(folder, 'bin')}:${process.env.PATH}`, SITE: folder, ...variables };
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  return {
    folder,
    sweep: (...words) => lugr(folder, ['sweep', 'rod.yaml', '--vary', 'k=1,2', '--json', ...words]),
    calls: (name) =>
      readFileSync(join(folder, 'calls'), 'utf8')
        .split('\n')
        .filter((line) => line.startsWith(name)),
  };
}
const SUBMIT = ['--slurm', '--no-wait'];

it.each([
  ['SBATCH_CLUSTERS', { SBATCH_CLUSTERS: 'near,far' }, []],
  ['SLURM_CLUSTERS', { SBATCH_CLUSTERS: 'near', SLURM_CLUSTERS: 'far' }, []],
  ['an option', { SLURM_CLUSTERS: 'near' }, ['--sbatch=-M far']],
])('finds its jobs on the cluster that %s has named, also from another shell', (_, variables, options) => {
  const { folder, sweep, calls } = site(variables);
  expect(sweep(...SUBMIT, ...options).stderr).toMatch(/scancel --name=lugr-\w+ --clusters=far\n/);
  vi.stubEnv('SBATCH_CLUSTERS', undefined);
  vi.stubEnv('SLURM_CLUSTERS', 'other');
  expect(statusesIn(sweep(...SUBMIT).stdout)).toEqual(['queued', 'queued']);
  expect(calls('sbatch')).toHaveLength(1);
  expect(calls('squeue')).toEqual([expect.stringContaining(`--user=${process.getuid?.()} `)]);

  writeFileSync(join(folder, 'queue-far'), '');
  expect(statusesIn(sweep('--gather').stdout)).toEqual(['crashed', 'interrupted']);
});

it('finds its jobs on the local cluster after the shell has named another', () => {
  const { sweep, calls } = site({});
  sweep(...SUBMIT);
  vi.stubEnv('SLURM_CLUSTERS', 'far');
  sweep(...SUBMIT);
  expect(calls('sbatch')).toHaveLength(1);
});

it('fits its arrays to each cluster, and keeps those that wait for each other on one', () => {
  const { sweep, calls } = site({ SBATCH_CLUSTERS: 'small,far' });
  sweep(...SUBMIT, '--jobs', '1');
  expect(calls('sbatch')).toEqual([
    expect.stringMatching(/--clusters=small,far .*--array=0-0%1/),
    expect.stringMatching(/--clusters=far .*--dependency=afterany:1/),
  ]);
});

it('finds the jobs in a record of version 0.1.0, which names neither cluster nor user', () => {
  const { folder, sweep, calls } = site({ SBATCH_CLUSTERS: 'far' });
  sweep(...SUBMIT);
  const record = { count: 1, open: [{ script: 'array-1.sh', cases: [1, 2], job: '1' }] };
  writeFileSync(join(folder, 'rod-sweep/slurm/arrays.json'), JSON.stringify(record));
  sweep(...SUBMIT);
  expect(calls('sbatch')).toHaveLength(1);
  expect(calls('squeue')[0]).not.toContain('--user');
});
