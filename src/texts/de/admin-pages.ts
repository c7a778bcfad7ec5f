// Model-translated from the English texts. No person has reviewed it.
import type { adminPages as english } from '../en/admin-pages.js'

export const adminPages: Record<keyof typeof english, string> = {
  'admin.title': 'Konten',
  'admin.search': 'Suchen',
  'admin.search.label': 'Adresse, Name oder ID',
  'admin.status': 'Status',
  'admin.any-status': 'Alle',
  'admin.none': 'Kein passendes Konto gefunden.',
  'admin.more': 'Weitere Konten',
  'admin.previous': 'Vorherige Seite',
  'admin.first': 'Erste Seite',
  'admin.created': 'Erstellt:',
  'admin.added': 'Hinzugefügt:',
  'admin.empty': 'Keine vorhanden.',
  'admin.saved': 'Die Änderung ist gespeichert.',
  'admin.new.title': 'Konto hinzufügen',
  'admin.new.lead': 'Die Adresse gilt als bestätigt. An sie geht ein Link, mit dem sich ein Passwort wählen lässt.',
  'admin.new.lead.no-passwords': 'Die Adresse gilt als bestätigt. An sie geht ein Link für eine einmalige Anmeldung.',
  'admin.new.button': 'Konto hinzufügen',
  'admin.new.done': 'Das Konto ist angelegt, und der Link ist unterwegs.',
  'admin.new.unsent': 'Das Konto ist angelegt, aber der Link wurde nicht gesendet. ' +
    'Versuchen Sie es mit „{button}“ erneut.',
  'admin.account.title': 'Konto verwalten',
  'admin.earlier-addresses': 'Frühere Adressen',
  'admin.replaced': 'Ersetzt:',
  'admin.changes': 'Letzte Änderungen',
  'admin.group.help': 'Hilfe leisten',
  'admin.group.protect': 'Konto schützen',
  'admin.group.block': 'Sperren oder entfernen',
  'admin.ways-in': 'Anmeldemethoden',
  'admin.second-factor': 'Zweiter Faktor',
  'admin.roles': 'Rollen',
  'admin.roles.label': 'Namen der Rollen',
  'admin.roles.hint': 'Trennen Sie die Namen durch Kommas. Die Rolle „admin“ gewährt Zugriff auf diese Seiten.',
  'admin.roles.invalid': 'Eine Rolle darf aus bis zu 64 Buchstaben, Ziffern oder den Zeichen _ . ' +
    ': / und - bestehen, und ein Konto darf bis zu 50 Rollen haben.',
  'admin.roles.space': 'Eine Rolle darf kein Leerzeichen enthalten wie „{role}“. Schreiben Sie „{joined}“ für ' +
    'eine Rolle, oder trennen Sie mehrere durch Kommas.',
  'admin.roles.case': '„{role}“ gewährt keinen Zugriff auf diese Seiten. Schreiben Sie „admin“ in Kleinbuchstaben.',
  'admin.roles.own': 'Sie können Ihrem eigenen Konto die Rolle „admin“ nicht entziehen.',
  'admin.restore': 'Aktivieren',
  'admin.restore.lead': 'Mit diesem Konto ist dann eine Anmeldung möglich.',
  'admin.restore.done': 'Das Konto ist aktiv.',
  'admin.impersonate': 'Als dieser Benutzer handeln',
  'admin.impersonate.lead': 'Sie sehen die Website für begrenzte Zeit so wie dieser Benutzer. Das wird in seinen Aktivitäten vermerkt.',
  'admin.impersonate.done': 'Sie sehen die Website jetzt so wie dieser Benutzer.',
  'admin.send-reset': 'Passwort-Link senden',
  'admin.send-reset.lead': 'Dieses Konto erhält einen Link, mit dem sich ein neues Passwort wählen lässt. ' +
    'Bis dahin gilt das bisherige weiter.',
  'admin.send-reset.done': 'Der Link wurde gesendet.',
  'admin.send-recovery': 'Wiederherstellungslink senden',
  'admin.send-recovery.lead': 'Dieses Konto erhält einen Link für eine einmalige Anmeldung, nach der sich eine ' +
    'Anmeldemethode hinzufügen lässt. Zweite Faktoren werden weiterhin abgefragt.',
  'admin.send-recovery.done': 'Der Link wurde gesendet.',
  'admin.set-email': 'Adresse ändern',
  'admin.set-email.lead': 'Die neue Adresse gilt sofort als bestätigt, und das Konto wird überall abgemeldet.',
  'admin.set-email.done': 'Die Adresse wurde geändert.',
  'admin.end-sessions': 'Überall abmelden',
  'admin.end-sessions.lead': 'Dieses Konto wird auf allen Geräten abgemeldet. Eine erneute Anmeldung bleibt möglich.',
  'admin.end-sessions.done': 'Das Konto ist überall abgemeldet.',
  'admin.end-all': 'Alle abmelden',
  'admin.end-all.lead': 'Jedes Konto wird auf allen Geräten abgemeldet, auch Ihres. Alle können sich wieder anmelden.',
  'admin.end-all.done': 'Alle sind abgemeldet.',
  'admin.reset-factors': 'Zweite Faktoren deaktivieren',
  'admin.reset-factors.lead': 'Danach genügt für dieses Konto das Passwort allein. ' +
    'Vergewissern Sie sich zuerst, dass die Anfrage von der Person stammt, der es gehört.',
  'admin.reset-factors.lead.no-passwords': 'Danach genügt für dieses Konto ein einziger Schritt. ' +
    'Vergewissern Sie sich zuerst, dass die Anfrage von der richtigen Person stammt.',
  'admin.reset-factors.done': 'Die zweiten Faktoren sind deaktiviert.',
  'admin.secure': 'Konto absichern',
  'admin.secure.lead': 'Das ist für ein Konto gedacht, in das jemand eingedrungen ist. ' +
    'Es verliert sein Passwort, seine verknüpften Anbieter, zweiten Faktoren und Anmeldungen. ' +
    'An seine Adresse geht ein Link, mit dem sich ein neues Passwort wählen lässt.',
  'admin.secure.lead.no-passwords': 'Dies ist für ein Konto, in das jemand eingedrungen ist. Es verliert verknüpfte ' +
    'Anbieter, Passkeys, zweite Faktoren und Anmeldungen. Danach kommt nur hinein, wer seine E-Mails liest.',
  'admin.secure.done': 'Das Konto ist abgesichert, und eine E-Mail an {email} ist unterwegs.',
  'admin.secure.to': 'Die E-Mail geht an {email}.',
  'admin.secure.changed': 'Die Adresse wurde geändert. Die jetzige kann also dem Eindringling gehören. Dies sind ' +
    'die früheren:',
  'admin.secure.address': 'Adresse der berechtigten Person',
  'admin.secure.hint': 'Das Konto erhält diese Adresse, und die E-Mail geht dorthin.',
  'admin.secure.choose': 'Adresse wählen',
  'admin.secure.present': '{email} (die jetzige)',
  'admin.secure.unchosen': 'Wählen Sie die Adresse, die der berechtigten Person gehört.',
  'admin.secure.stale': 'Die Adresse hat sich geändert, seit Sie diese Seite geöffnet haben. Deshalb ist nichts ' +
    'geschehen. Prüfen Sie sie erneut.',
  'admin.secure.unsent': 'Das Konto ist abgesichert, aber die E-Mail an {email} konnte nicht gesendet werden. ' +
    'Senden Sie von dieser Seite einen Link, sobald der Versand wieder funktioniert.',
  'error.FPC_FORBIDDEN.readdress': 'Wählen Sie auf dieser Website zuerst „Adresse ändern“, und sichern Sie das ' +
    'Konto danach ab.',
  'admin.suspend': 'Vorübergehend sperren',
  'admin.suspend.lead': 'Dieses Konto wird überall abgemeldet. Eine Anmeldung ist erst möglich, wenn Sie es wieder aktivieren.',
  'admin.suspend.done': 'Das Konto ist vorübergehend gesperrt.',
  'admin.ban': 'Dauerhaft sperren',
  'admin.ban.lead': 'Dieses Konto wird überall abgemeldet. Eine Anmeldung ist nicht mehr möglich, es sei denn, Sie aktivieren es wieder.',
  'admin.ban.done': 'Das Konto ist dauerhaft gesperrt.',
  'admin.delete': 'Löschen',
  'admin.delete.lead': 'Dieses Konto wird endgültig gelöscht. Das lässt sich nicht rückgängig machen.',
  'admin.delete.done': 'Das Konto wurde gelöscht.',
  'admin.unlink': 'Trennen',
  'admin.unlink.lead': 'Für dieses Konto ist dann keine Anmeldung mit {provider} mehr möglich, und es wird überall abgemeldet.',
  'admin.unlink.lead.no-passwords': 'Dieses Konto kann sich nicht mehr mit {provider} anmelden und wird überall ' +
    'abgemeldet. Ist das seine letzte Anmeldemethode, erhält es einen Link für eine einmalige Anmeldung.',
  'admin.unlink.done': 'Der Anbieter ist nicht mehr verknüpft.'
}
