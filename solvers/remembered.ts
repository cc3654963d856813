/** Works once for each key, if it takes one. The answer for an object is kept only for as long as that object lives. */
export function remembered<Key = void, Value = unknown>(make: (key: Key) => Value): (key: Key) => Value {
  const [byObject, byValue] = [new WeakMap<object, Value>(), new Map<Key, Value>()];
  return (key) => {
    const known = (typeof key === "object" ? byObject : byValue) as Map<Key, Value>;
    if (!known.has(key)) known.set(key, make(key));
    return known.get(key) as Value;
  };
}
