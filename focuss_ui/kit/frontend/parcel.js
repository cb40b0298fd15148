// Unpacks bulky data, as kit/parcels.py packs it, and hands it to another component.

export async function inflate(packed) {
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

export async function unpack(packed) {
  const bytes = await inflate(packed);
  const tail = bytes.subarray(bytes.indexOf(10) + 1);
  const head = new TextDecoder().decode(bytes.subarray(0, tail.byteOffset));
  return JSON.parse(head, (_, value) => (value?.span ? tail.slice(...value.span).buffer : value));
}

export default ({ data }) => {
  // One after another, so that the last to arrive is the one that stays.
  const deliver = async () => {
    const parcel = await unpack(data);
    (window.parcels ??= {})[parcel.name] = parcel;
    document.dispatchEvent(new CustomEvent(`parcel-${parcel.name}`));
  };
  window.lastParcel = Promise.resolve(window.lastParcel).then(deliver, deliver);
};
