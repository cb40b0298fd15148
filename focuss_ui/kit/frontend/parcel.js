// Hands bulky data to another component. Apart from that one's settings it seldom changes, so it is sent once.

export default ({ data }) => {
  (window.parcels ??= {})[data.name] = data;
  document.dispatchEvent(new CustomEvent(`parcel-${data.name}`));
};
