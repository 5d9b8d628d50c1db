export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// What a clock's strip calls its round, as the subject of a sentence. An RFP has only its bid window.
export const roundName = (strip, number) => ("window" in strip ? "The bid window" : `Round ${number}`);
