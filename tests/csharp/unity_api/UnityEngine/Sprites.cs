using System;

namespace UnityEngine
{
    public enum FilterMode { Point }
    public enum TextureFormat { RGBAFloat }

    public partial class Texture
    {
        public extern FilterMode filterMode { get; set; }
    }

    public sealed partial class Texture2D
    {
        public extern Texture2D(int width, int height, TextureFormat textureFormat, bool mipChain, bool linear);
        public static extern Texture2D blackTexture { get; }
        public extern void LoadRawTextureData(IntPtr data, int size);
        public extern void Apply(bool updateMipmaps, bool makeNoLongerReadable);
    }

    public sealed partial class MaterialPropertyBlock
    {
        public extern void SetMatrix(int nameID, Matrix4x4 value);
        public extern void SetTexture(int nameID, Texture value);
        public extern void SetVectorArray(int nameID, Vector4[] values);
    }

    public sealed partial class GraphicsBuffer
    {
        public extern void SetData(Array data);
    }

    public partial class Graphics
    {
        public static extern void RenderPrimitives(in RenderParams rparams, MeshTopology topology, int vertexCount, int instanceCount = 1);
        public static extern void RenderPrimitivesIndexed(in RenderParams rparams, MeshTopology topology, GraphicsBuffer indexBuffer, int indexCount, int startIndex = 0, int instanceCount = 1);
    }
}
