{% macro symbol(name, fill) %}
      <symbol name="{{ name }}" type="{{ kind }}" alpha="1">
        <layer class="Simple{{ kind | capitalize }}" enabled="1">
          <Option type="Map">
            {% for key, value in {
              "color": fill, "style": style.brush, "outline_color": line, "outline_width": "0.3",
              "outline_style": style.pen, "line_color": line, "line_width": "0.6", "name": "circle", "size": "2.6",
            }.items() %}
            <Option name="{{ key }}" type="QString" value="{{ value }}"/>
            {% endfor %}
          </Option>
        </layer>
      </symbol>
{% endmacro %}
<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22" styleCategories="Symbology">
  {% if kind == "marker" %}
  <renderer-v2 type="categorizedSymbol" attr="verdict">
    <categories>
      {% for verdict in verdicts %}
      <category value="{{ verdict }}" label="{{ verdict or 'no verdict' }}" symbol="{{ loop.index0 }}" render="true"/>
      {% endfor %}
    </categories>
    <symbols>
{% for colour in verdicts.values() %}{{ symbol(loop.index0, colour) }}{% endfor %}
    </symbols>
  </renderer-v2>
  {% else %}
  <renderer-v2 type="singleSymbol">
    <symbols>
{{ symbol(0, fill) }}
    </symbols>
  </renderer-v2>
  {% endif %}
</qgis>
