// Model-translated from the English texts. No person has reviewed it.
import type { mails as english } from '../en/mails.js'

const IF_NOT_ASKED = 'Wenn Sie das nicht angefordert haben, öffnen Sie den Link bitte nicht.'
const IF_NOT_YOU = 'Wenn Sie das nicht waren, wenden Sie sich bitte sofort an uns.'

export const mails: Record<keyof typeof english, string> = {
  'mail.link-as-text': 'Wenn die Schaltfläche nicht funktioniert, kopieren Sie diese Adresse in Ihren Browser:',
  'mail.ways-in': 'Ihr Konto hat jetzt diese Anmeldemethoden: {names}. Entfernen Sie alle, die Sie nicht selbst hinzugefügt haben.',
  'mail.way-in.password': 'Passwort',
  'mail.way-in.passkey': 'Passkey',
  'mail.way-in.email-login': 'Link oder Code per E-Mail',
  'mail.way-in.api-key': 'API-Schlüssel',
  'mail.way-in.second-factor': '{name} als zweiter Faktor',
  'mail.factor.totp': 'Authenticator-App',
  'mail.factor.email': 'Codes per E-Mail',
  'mail.factor.passkey': 'Passkey',
  'mail.factor.sms': 'Codes per SMS',

  'mail.confirm-email.subject': 'Bestätigen Sie Ihre Adresse für {appName}',
  'mail.confirm-email.lead': 'Öffnen Sie diesen Link, um Ihre Adresse für {appName} zu bestätigen:',
  'mail.confirm-email.button': 'Adresse bestätigen',
  'mail.confirm-email.closing': IF_NOT_ASKED,

  'mail.email-login.subject': 'Anmeldung bei {appName}',
  'mail.email-login.lead': 'Öffnen Sie diesen Link oder geben Sie den Code darunter ein, um sich bei {appName} anzumelden:',
  'mail.email-login.button': 'Anmelden',
  'mail.email-login.closing': 'Beide gelten einmal und nur wenige Minuten. Geben Sie sie an niemanden weiter. Wenn Sie sie nicht ' +
    'angefordert haben, müssen Sie nichts tun.',

  'mail.invitation.subject': 'Eine Einladung bei {appName}',
  'mail.invitation.lead': 'Sie sind bei {appName} in die Organisation „{organization}“ eingeladen. Öffnen Sie diesen Link, um die ' +
    'Einladung anzusehen:',
  'mail.invitation.button': 'Einladung ansehen',
  'mail.invitation.closing': 'Wenn Sie kein Konto haben, können Sie mit dieser Adresse eines anlegen und den Link dann erneut öffnen. ' +
    'Wenn Sie diese Einladung nicht erwartet haben, müssen Sie nichts tun.',

  'mail.account-exists.subject': 'Sie haben bereits ein Konto bei {appName}',
  'mail.account-exists.lead': 'Jemand wollte diese Adresse bei {appName} verwenden, wo sie bereits zu einem Konto gehört. ' +
    'Es wurde nichts geändert.',
  'mail.account-exists.closing': 'Wenn Sie das waren, melden Sie sich an oder setzen Sie Ihr Passwort auf der Anmeldeseite zurück.',
  'mail.account-exists.closing.no-passwords': 'Wenn Sie das waren, melden Sie sich wie gewohnt an. ' +
    'Falls das nicht gelingt, wenden Sie sich an uns.',

  'mail.sign-up-dropped.subject': 'Ihre Registrierung bei {appName} wurde nicht übernommen',
  'mail.sign-up-dropped.lead': 'Ihre Adresse ist jetzt bei {appName} bestätigt. Jeder kann sich mit einer Adresse ' +
    'registrieren, und wir konnten nicht erkennen, ob die Registrierung von Ihnen stammt. Deshalb wurden das ' +
    'Passwort und alle Angaben daraus entfernt.',
  'mail.sign-up-dropped.closing': 'Ihre Angaben können Sie in Ihrem Konto erneut machen. Wenn Sie noch kein neues ' +
    'Passwort gewählt haben und eines möchten, fordern Sie auf der Anmeldeseite einen Link dafür an.',

  'mail.change-email.subject': 'Bestätigen Sie Ihre neue Adresse für {appName}',
  'mail.change-email.lead': 'Öffnen Sie diesen Link, um diese Adresse künftig bei {appName} zu verwenden:',
  'mail.change-email.button': 'Neue Adresse bestätigen',
  'mail.change-email.closing': IF_NOT_ASKED,

  'mail.email-change-requested.subject': 'Ihre Adresse bei {appName} soll geändert werden',
  'mail.email-change-requested.lead': 'Jemand, der in Ihrem Konto bei {appName} angemeldet ist, möchte dessen Adresse ändern.',
  'mail.email-change-requested.closing': 'Wenn Sie das nicht waren, setzen Sie sofort Ihr Passwort zurück. Das stoppt auch die Änderung.',
  'mail.email-change-requested.closing.no-passwords': 'Wenn Sie das nicht waren, melden Sie sich sofort an und ' +
    'Ihre anderen Geräte ab. Das stoppt auch die Änderung. Wenden Sie sich danach an uns.',

  'mail.email-changed.subject': 'Ihre Adresse für {appName} wurde geändert',
  'mail.email-changed.lead': 'Ihr Konto bei {appName} verwendet jetzt eine andere Adresse.',
  'mail.email-changed.closing': 'Wenn Sie das nicht waren, wenden Sie sich bitte sofort an uns und nennen Sie die ' +
    'Adresse, an die diese E-Mail ging. Damit können wir Ihr Konto finden, den Eindringling aussperren und Ihnen das ' +
    'Konto zurückgeben. Bis dahin können Sie sich mit dieser Adresse nicht mehr anmelden.',

  'mail.reset-password.subject': 'Wählen Sie ein neues Passwort für {appName}',
  'mail.reset-password.lead': 'Öffnen Sie diesen Link, um ein neues Passwort für {appName} zu wählen:',
  'mail.reset-password.button': 'Neues Passwort wählen',
  'mail.reset-password.closing': IF_NOT_ASKED,
  'mail.reset-password.welcome.subject': 'Willkommen bei {appName}',
  'mail.reset-password.welcome.lead': 'Für Sie wurde ein Konto bei {appName} angelegt. Öffnen Sie diesen Link, um ' +
    'Ihr Passwort zu wählen:',
  'mail.reset-password.welcome.button': 'Passwort wählen',
  'mail.reset-password.welcome.closing': 'Ist der Link abgelaufen, fordern Sie auf der Anmeldeseite ein neues ' +
    'Passwort an.',
  'mail.reset-password.secured': 'Zum Schutz Ihres Kontos hat ein Administrator das Passwort, die verknüpften Anbieter ' +
    'und die zweiten Faktoren entfernt.',

  'mail.recover-account.subject': 'Zugang zu Ihrem Konto bei {appName}',
  'mail.recover-account.lead': 'Öffnen Sie diesen Link, um sich bei Ihrem Konto bei {appName} anzumelden:',
  'mail.recover-account.button': 'Anmelden',
  'mail.recover-account.closing': 'Er gilt nur einmal. Fügen Sie deshalb gleich eine Anmeldemethode hinzu. ' +
    'Geben Sie ihn nicht weiter. Ist er abgelaufen, erhalten Sie von uns auf Anfrage einen neuen.',
  'mail.recover-account.secured': 'Zum Schutz Ihres Kontos hat ein Administrator die Anmeldemethoden und die ' +
    'zweiten Faktoren entfernt. Der Link gilt nur einmal. Fügen Sie deshalb gleich eine Anmeldemethode hinzu. ' +
    'Ist er abgelaufen, wenden Sie sich an uns.',

  'mail.password-changed.subject': 'Ihr Passwort für {appName} wurde geändert',
  'mail.password-changed.lead': 'Das Passwort Ihres Kontos bei {appName} wurde geändert.',
  'mail.password-changed.closing': IF_NOT_YOU,

  'mail.mfa-code.subject': 'Ihr Code für {appName}',
  'mail.mfa-code.lead': 'Ihr Code für {appName}:',
  'mail.mfa-code.closing': 'Geben Sie ihn an niemanden weiter.',

  'mail.mfa-changed.subject': 'Ihre zweiten Faktoren für {appName} wurden geändert',
  'mail.mfa-changed.lead': 'Die zweiten Faktoren oder Backup-Codes Ihres Kontos bei {appName} wurden geändert.',
  'mail.mfa-changed.closing': IF_NOT_YOU,

  'mail.new-device.subject': 'Anmeldung bei {appName} von einem neuen Gerät',
  'mail.new-device.lead': 'Jemand hat sich von einem neuen Gerät in Ihrem Konto bei {appName} angemeldet. Zeit: {time}. IP-Adresse: {ip}.',
  'mail.new-device.closing': 'Wenn Sie das nicht waren, beenden Sie diese Sitzung in Ihrem Konto und ändern Sie Ihre Anmeldedaten.',

  'mail.identity-linked.subject': 'Eine neue Anmeldemethode für {appName}',
  'mail.identity-linked.lead': 'Die Anmeldung in Ihrem Konto bei {appName} ist jetzt über {provider} möglich.',
  'mail.identity-linked.closing': IF_NOT_YOU,

  'mail.identity-unlinked.subject': 'Eine Anmeldemethode für {appName} wurde entfernt',
  'mail.identity-unlinked.lead': 'Die Anmeldung in Ihrem Konto bei {appName} ist nicht mehr über {provider} möglich.',
  'mail.identity-unlinked.closing': IF_NOT_YOU,

  'mail.ways-in-changed.subject': 'Ihre Anmeldemethoden für {appName} wurden geändert',
  'mail.ways-in-changed.lead': 'Die Anmeldemethoden Ihres Kontos bei {appName} wurden geändert.',
  'mail.ways-in-changed.closing': IF_NOT_YOU
}
