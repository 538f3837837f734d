using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>The materials of sprites and of shadow casters, each made when it is first needed.</summary>
    internal sealed class SpriteMaterials
    {
        const int Lit = 1, Discards = 2;

        /// <summary>By the sum of those flags.</summary>
        readonly Material[] sprites = new Material[4];
        Material casters;

        public Material Casters => casters != null ? casters : casters = Make("Casters");

        public Material For(MoteSpriteCloud cloud)
        {
            int variant = (cloud.lit != 0 ? Lit : 0) + (cloud.discards != 0 ? Discards : 0);
            if (sprites[variant] == null)
            {
                sprites[variant] = Make("Sprites");
                if (cloud.lit != 0)
                    sprites[variant].EnableKeyword("MOTE_LIT");
                // In the Built-in pipeline, each further light would draw an unlit cloud again.
                sprites[variant].SetShaderPassEnabled("ForwardAdd", cloud.lit != 0);
                if (cloud.discards != 0)
                    sprites[variant].EnableKeyword("MOTE_DISCARDS");
            }
            return sprites[variant];
        }

        public void Destroy()
        {
            Object.DestroyImmediate(casters);
            foreach (Material material in sprites)
                Object.DestroyImmediate(material);
        }

        static Material Make(string shader) => new Material(MoteDrawing.Load<Shader>(shader)) { hideFlags = HideFlags.HideAndDontSave };
    }
}
