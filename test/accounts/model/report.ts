// Gathers what the runs have reached and broken. A run goes on after a fault, so that one does not hide the next.

export const INVARIANTS = {
  twoFactors: 'nobody passes a rule for two factors, or for fresh proof, without the credentials',
  removal: 'nothing that came from a removed credential still works',
  refusal: 'a refused request has changed nothing',
  recovery: 'the owner can always get back in, and after secure() the intruder cannot',
  ownership: 'every organisation has an owner who can log in',
  continuity: 'what no rule has ended or forbidden still works',
  noFault: 'no request ends in a server error'
}

export type Invariant = keyof typeof INVARIANTS

export interface Fault { invariant: Invariant, message: string, run: number, story: string }

export function createReport (run: number, reached: Set<string>) {
  const story: string[] = []
  const faults: Fault[] = []
  return {
    faults,
    note: (line: string) => { story.push(line) },
    reach: (situation: string, isSo = true) => { if (isSo) reached.add(situation) },
    expect (isSo: boolean, invariant: Invariant, message: string, details = '') {
      if (isSo || faults.some((fault) => fault.message === message)) return
      faults.push({ invariant, message, run, story: [...story, details].join('\n') })
    }
  }
}
