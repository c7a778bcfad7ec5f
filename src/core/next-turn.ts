// Taken now, since fake timers that dropped one callback would otherwise stop all later ones.
const onNextTurn = setImmediate

const queue: ((() => void) | undefined)[] = []
let isScheduled = false

/** Runs `work` in the next turn of the event loop. Gives a function that calls it off, and says whether that was in time. */
export function unlessCalledOff (work: () => void): () => boolean {
  const index = queue.push(work) - 1
  if (!isScheduled) onNextTurn(runQueue)
  isScheduled = true

  return () => {
    if (queue[index] !== work) return false
    queue[index] = undefined
    while (queue.length > 0 && queue.at(-1) === undefined) queue.pop()
    return true
  }
}

function runQueue (): void {
  const due = queue.splice(0)
  isScheduled = false
  for (const work of due) work?.()
}
