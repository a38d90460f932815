// Where the neighbourhood's parts go: three columns of rows, so that no two labels can overlap.

const mean = (values) => (values.length ? values.reduce((sum, value) => sum + value) / values.length : 1);

/** Where in its column each item is, from 0 to 1. */
const shares = (column) => new Map(column.map((item, place) => [item, (place + 0.5) / column.length]));

/** Candidates and infectors, groups, and the other reporters and sensors, each from the top down. */
export function columnsOf({ nodes, groups, route }) {
  const infectors = new Set([...nodes, ...route].map((one) => one.infector));
  const isSuspect = (node) => node.rank !== null || infectors.has(node.node);
  const left = nodes.filter(isSuspect);
  const right = nodes.filter((node) => !isSuspect(node));
  const middle = [...groups];
  const holds = (group, node) => group.members.includes(node.node);

  // Each item moves to the mean height of those it is joined to, which undoes most crossings.
  function settle(column, others, joined, tier = () => 0) {
    const heights = others.flatMap((other) => [...shares(other)]);
    const pull = (item) => mean(heights.filter(([other]) => joined(item, other)).map(([, share]) => share));
    column.sort((a, b) => tier(a) - tier(b) || pull(a) - pull(b));
  }
  const heldBy = (node, group) => holds(group, node);
  settle(middle, [left], holds);
  settle(right, [middle], heldBy);
  settle(middle, [left, right], holds);
  settle(left, [middle], heldBy, (node) => node.rank ?? Number.MAX_SAFE_INTEGER);
  settle(right, [middle], heldBy);
  return { left, middle, right };
}
