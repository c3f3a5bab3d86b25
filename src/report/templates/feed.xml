{% set label = say("synthetic-tag") ~ " " if synthetic else "" -%}
<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="{{ language }}">
<title>{{ label }}{{ say("feed-title") }}</title>
<id>{{ site or "urn:graunt:alerts" }}</id>
<updated>{{ updated }}</updated>
<author><name>Graunt</name></author>
<link rel="self" href="{{ site or '' }}feed.xml"/>
<link href="{{ site or '' }}index.html"/>
{% for entry in entries %}
<entry>
<id>{{ entry.id }}</id>
<title>{{ label }}{{ entry.title }}</title>
<updated>{{ entry.updated }}</updated>
<link href="{{ site or '' }}{{ entry.link }}"/>
<summary>{{ entry.text }}</summary>
</entry>
{% endfor %}
</feed>
