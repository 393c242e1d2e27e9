<?xml version="1.0" encoding="utf-8" standalone="yes"?>
<KeePassFile>
  <Meta>
    <RecycleBinUUID>YmluYmluYmluYmluYmluYg==</RecycleBinUUID>
    <Binaries><Binary ID="0" Compressed="True">H4sIAAAAAAAAAyvJSFUoyEnMAwANd4eQCAAAAA==</Binary></Binaries>
  </Meta>
  <Root><Group><UUID>AAAAAAAAAAAAAAAAAAAAAA==</UUID><Name>Database</Name>
    <Group><Name>Shop</Name><Notes>Ground floor</Notes><Group><Name>Front</Name>
      <Entry>
        <Tags>cash</Tags>
        <Times><Expires>True</Expires><ExpiryTime>2030-01-01T00:00:00Z</ExpiryTime></Times>
        <String><Key>Title</Key><Value>Café till</Value></String>
        <String><Key>UserName</Key><Value>cashier</Value></String>
        <String><Key>Password</Key><Value ProtectInMemory="True"> pad\ded &amp;amp; "quoted" </Value></String>
        <String><Key>URL</Key><Value>https://till.example.com</Value></String>
        <String><Key>KP2A_URL_1</Key><Value>https://b.example.com</Value></String>
        <String><Key>Door</Key><Value ProtectInMemory="True">0000</Value></String>
        <String><Key>Floor</Key><Value>3</Value></String>
        <String><Key>otp</Key><Value>otpauth://totp/till?secret=MZQWWZJAONSWKZBB</Value></String>
        <Binary><Key>plan.txt</Key><Value Ref="0"/></Binary>
        <Binary><Key>inline.txt</Key><Value>aW5saW5l</Value></Binary>
        <Binary><Key>lost.txt</Key><Value Ref="7"/></Binary>
        <History><Entry><String><Key>Password</Key><Value>fake-old</Value></String></Entry></History>
      </Entry>
    </Group></Group>
    <Entry>
      <String><Key>Title</Key><Value>Built-in seed</Value></String>
      <String><Key>TimeOtp-Secret</Key><Value>fake seed!</Value></String>
      <String><Key>TimeOtp-Length</Key><Value>8</Value></String>
      <String><Key>TimeOtp-Algorithm</Key><Value>HMAC-SHA-256</Value></String>
    </Entry>
    <Entry>
      <String><Key>Title</Key><Value>Tray seed</Value></String>
      <String><Key>TOTP Seed</Key><Value>mzqw wzja onsw kzbb</Value></String>
      <String><Key>TOTP Settings</Key><Value>60;6</Value></String>
      <String><Key>TimeOtp-Secret-Hex</Key><Value>not hex</Value></String>
    </Entry>
    <Entry>
      <String><Key>Title</Key><Value>Plug-in seed</Value></String>
      <String><Key>otp</Key><Value>key=MZQWWZJAONSWKZBB&amp;size=7</Value></String>
      <String><Key>Password</Key><Value>{REF:P@I:00}</Value></String>
    </Entry>
    <Group><UUID>YmluYmluYmluYmluYmluYg==</UUID><Name>Papierkorb</Name><Group><Name>Deeper</Name>
      <Entry><String><Key>Title</Key><Value>Gone</Value></String></Entry>
    </Group></Group>
  </Group></Root>
</KeePassFile>
