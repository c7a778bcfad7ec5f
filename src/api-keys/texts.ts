const en = {
  'method.api-key': 'API key',
  'api-keys.title': 'API keys',
  'api-keys.lead': 'A key lets a program act for you. Revoke any that you no longer use.',
  'api-keys.used': 'Last used:',
  'api-keys.unused': 'Never used',
  'api-keys.expires': 'Expires: {date}',
  'api-keys.only': 'Only in {organization}',
  'api-keys.orphaned': 'This key no longer works, since the membership that it was made for has ended.',
  'api-keys.no-organizations': 'This key does not work, since this site has switched organisations off.',
  'api-keys.needs-factor': 'This key does not work, since your account needs a second factor. ' +
    'Log in with one, and make a new key.',
  'api-keys.strict': 'This key does not work, since its organisation needs a second factor. ' +
    'Log in with one, and make a new key.',
  'api-keys.partly-strict': 'This key does not work in your organisations that need a second factor. ' +
    'For those, log in with one and make a new key.',
  'api-keys.new': 'Make a key',
  'api-keys.make': 'Make the key',
  'api-keys.name': 'Name',
  'api-keys.scopes': 'What it may do',
  'api-keys.lifetime': 'Expires',
  'api-keys.days': 'After {days} days',
  'api-keys.never': 'Never',
  'api-keys.place': 'Where it works',
  'api-keys.anywhere': 'Wherever you have access',
  'api-keys.made': 'Your key is made.',
  'api-keys.copy': 'Copy it now, and keep it as safe as a password. It cannot be shown again.',
  'api-keys.revoke': 'Revoke',
  'api-keys.revoke.title': 'Revoke a key',
  'api-keys.revoke.lead': 'Programs that use this key will stop working at once. That cannot be undone.',
  'api-keys.revoked': 'The key is revoked.',
  'error.FPC_TOO_MANY_KEYS': 'You have too many keys. Revoke one first.'
}

// Model-translated, and not reviewed by a person.
const de: typeof en = {
  'method.api-key': 'API-Schlüssel',
  'api-keys.title': 'API-Schlüssel',
  'api-keys.lead': 'Mit einem Schlüssel kann ein Programm für Sie handeln. Widerrufen Sie alle, die Sie nicht mehr verwenden.',
  'api-keys.used': 'Zuletzt verwendet:',
  'api-keys.unused': 'Nie verwendet',
  'api-keys.expires': 'Läuft ab: {date}',
  'api-keys.only': 'Nur in {organization}',
  'api-keys.orphaned': 'Dieser Schlüssel gilt nicht mehr, weil die Mitgliedschaft geendet hat, ' +
    'für die er erstellt wurde.',
  'api-keys.no-organizations': 'Dieser Schlüssel gilt nicht, weil diese Website Organisationen abgeschaltet hat.',
  'api-keys.needs-factor': 'Dieser Schlüssel gilt nicht, weil Ihr Konto einen zweiten Faktor braucht. ' +
    'Melden Sie sich damit an, und erstellen Sie einen neuen Schlüssel.',
  'api-keys.strict': 'Dieser Schlüssel gilt nicht, weil seine Organisation einen zweiten Faktor verlangt. ' +
    'Melden Sie sich damit an, und erstellen Sie einen neuen Schlüssel.',
  'api-keys.partly-strict': 'Dieser Schlüssel gilt nicht in Ihren Organisationen, die einen zweiten Faktor ' +
    'verlangen. Melden Sie sich damit an, und erstellen Sie für diese einen neuen Schlüssel.',
  'api-keys.new': 'Schlüssel erstellen',
  'api-keys.make': 'Schlüssel erstellen',
  'api-keys.name': 'Name',
  'api-keys.scopes': 'Was er darf',
  'api-keys.lifetime': 'Läuft ab',
  'api-keys.days': 'Nach {days} Tagen',
  'api-keys.never': 'Nie',
  'api-keys.place': 'Wo er gilt',
  'api-keys.anywhere': 'Überall, wo Sie Zugang haben',
  'api-keys.made': 'Ihr Schlüssel wurde erstellt.',
  'api-keys.copy': 'Kopieren Sie ihn jetzt, und bewahren Sie ihn so sicher auf wie ein Passwort. Er kann nicht noch einmal angezeigt ' +
    'werden.',
  'api-keys.revoke': 'Widerrufen',
  'api-keys.revoke.title': 'Schlüssel widerrufen',
  'api-keys.revoke.lead': 'Programme, die diesen Schlüssel verwenden, funktionieren sofort nicht mehr. Das lässt sich nicht rückgängig ' +
    'machen.',
  'api-keys.revoked': 'Der Schlüssel wurde widerrufen.',
  'error.FPC_TOO_MANY_KEYS': 'Sie haben zu viele Schlüssel. Widerrufen Sie zuerst einen.'
}

export const texts = { en, de }
