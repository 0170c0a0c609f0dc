// Follows a running job, and reloads the page when it ends: the server then shows its result.
const job = document.getElementById("job");

async function follow() {
  try {
    const state = await (await fetch("?progress")).json();
    if (!state.open) return setTimeout(() => location.reload(), 300);
    job.querySelector("progress").value = state.progress;
    job.querySelector("[role=status]").textContent = state.message;
  } catch {
    job.querySelector("[role=status]").textContent = "The server is not answering. Trying again…";
  }
  setTimeout(follow, 700);
}

follow();
