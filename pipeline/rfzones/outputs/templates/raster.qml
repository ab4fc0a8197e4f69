<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.8" alphaBand="-1"
                    classificationMin="{{ low }}" classificationMax="{{ high }}">
      <rastershader>
        <colorrampshader colorRampType="{{ 'DISCRETE' if discrete else 'INTERPOLATED' }}" clip="0"
                         minimumValue="{{ low }}" maximumValue="{{ high }}">
          {% for value, colour, label in items %}
          <item value="{{ value }}" color="{{ colour }}" alpha="255" label="{{ label }}"/>
          {% endfor %}
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
