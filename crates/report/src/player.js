"use strict";
const MOMENT_MS = 100;

for (const player of document.querySelectorAll(".player")) {
  const [slider, button, time, cursor] = ["input", "button", "output", ".cursor"].map(it => player.querySelector(it));
  const moments = player.querySelectorAll("data");
  let timer = null;

  const show = () => {
    const index = slider.valueAsNumber;
    for (const screen of player.querySelectorAll(".screen svg")) {
      const { width, height } = screen.viewBox.baseVal;
      screen.setAttribute("viewBox", `0 ${index * height} ${width} ${height}`);
    }
    const [left, width] = moments[index].value.split(" ");
    cursor.setAttribute("x", left);
    cursor.setAttribute("width", width);
    time.value = moments[index].textContent;
    slider.setAttribute("aria-valuetext", time.value);
  };
  const advance = () => {
    slider.value = (slider.valueAsNumber + 1) % moments.length;
    show();
  };
  const play = isPlaying => {
    clearInterval(timer);
    timer = isPlaying ? setInterval(advance, MOMENT_MS) : null;
    button.textContent = isPlaying ? "Pause" : "Play";
  };

  button.addEventListener("click", () => play(timer === null));
  slider.addEventListener("input", () => {
    play(false);
    show();
  });
  button.disabled = slider.disabled = false;
  show();
}
