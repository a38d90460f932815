// Each outbreak's own address.

export const linkTo = (outbreak) => `#${new URLSearchParams({ outbreak })}`;

/** The outbreak that the address names, or null to follow the newest. */
export const linkedOutbreak = () => new URLSearchParams(location.hash.slice(1)).get("outbreak") || null;
