// Mouse, touch and wheel on the timeline: a click, a drag, or a pinch.

const DRAG_PX = 5; // a shaky click moves nothing

/** `ruler` is an element as wide as the view. `onHover` gets null when the pointer leaves. */
function watchGestures(area, ruler, view, onClick, onHover) {
  const held = new Map(); // by pointer: the time that it took hold of, and where it is
  let moved = false;
  const shareOf = ({ clientX }) => (clientX - ruler.getBoundingClientRect().left) / ruler.clientWidth;
  const timeOf = (event) => view.fromS + clamp(shareOf(event), 0, 1) * view.spanS;

  area.onpointerdown = (event) => {
    if (event.button !== 0) return;
    moved = held.size > 0;
    held.set(event.pointerId, {
      timeS: timeOf(event),
      share: shareOf(event),
      x: event.clientX,
      on: event.target,
    });
    area.setPointerCapture(event.pointerId);
  };
  area.onpointermove = (event) => {
    const own = held.get(event.pointerId);
    if (!own) return onHover(timeOf(event));
    if (!(moved ||= Math.abs(event.clientX - own.x) >= DRAG_PX)) return;
    own.share = shareOf(event);
    const [first, second] = held.values();
    const spanS = second && Math.abs((first.timeS - second.timeS) / (first.share - second.share));
    view.place(own.timeS, own.share, spanS || view.spanS);
  };
  area.onpointerup = area.onpointercancel = (event) => {
    const own = held.get(event.pointerId);
    held.delete(event.pointerId);
    if (own && !moved && event.type === "pointerup") onClick(own.timeS, own.on);
  };
  area.onpointerleave = () => onHover(null);
  area.onwheel = (event) => {
    // A touchpad's pinch arrives as the wheel with Ctrl. The plain wheel is left to scroll the page.
    if (event.ctrlKey || event.metaKey)
      view.zoom(Math.exp(-clamp(event.deltaY, -40, 40) / 100), timeOf(event));
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY))
      view.place(view.fromS, -event.deltaX / ruler.clientWidth);
    else return;
    event.preventDefault();
  };
}
