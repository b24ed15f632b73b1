struct Material {
    sampler2D map;
    bool lit;
};
uniform Material material;
uniform float sample;

void main() {
    gl_Position = ftransform();
    gl_TexCoord[1] = texture2DLod(material.map, gl_MultiTexCoord0.st, sample);
}
