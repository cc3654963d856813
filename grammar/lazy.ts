/** A value that is made when first asked for. Start-up time is part of every `qsp solve`. */
export function createLazy<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}
