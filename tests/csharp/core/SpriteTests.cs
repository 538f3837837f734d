using System;
using System.Collections.Generic;
using System.Linq;
using System.Threading;
using Mote.Native;
using static Mote.Tests.Yard;

namespace Mote.Tests
{
    /// <summary>Sprites and shadow casters: the package's player and HLSL, against the yard's known shape and colours.</summary>
    static unsafe class SpriteTests
    {
        static SpritePlayer player;
        static ProbingHost host;
        static Cloud yard;

        public static void Run()
        {
            World world = World.Create();
            yard = Open(world);
            player = new SpritePlayer(world);
            using (var executor = new VulkanExecutor())
            {
                host = new ProbingHost(executor);
                QuadsLieOnTheYardAndFaceTheCamera();
                LooksApply();
                TheRoofCastsAShadow();
            }
            yard.Destroy();
            Play(MoteSpritePurpose.Points, LookingDown(5, 1));
            Play(MoteSpritePurpose.Shadows, LookingDown(5, 1));
            Check.That(host.Sheets.Count == 0, "Sheets outlive their cloud.");
            player.Destroy();
            Api.mote_shutdown();
        }

        /// <summary>The sprites that are drawn once the camera's view has settled, as <paramref name="eye"/> sees them.</summary>
        static List<Sprite> Play(MoteSpritePurpose purpose, MoteView eye)
        {
            host.Sprites = null;
            while (player.Play(LookingDown(5, 1), purpose, host).settled == 0)
                Thread.Sleep(1);
            host.Eye = eye;
            host.Sprites = new List<Sprite>();
            player.Play(LookingDown(5, 1), purpose, host);
            return host.Sprites.FindAll(sprite => sprite.IsDrawn);
        }

        static List<Sprite> Points() => Play(MoteSpritePurpose.Points, LookingDown(5, 1));

        static MoteVec3 Middle(Sprite sprite) => V(sprite.Corners.Average(c => c.x), sprite.Corners.Average(c => c.y), sprite.Corners.Average(c => c.z));

        /// <summary>Seen from above, it is positive where c lies to the left of the way from a to b.</summary>
        static double Side(MoteVec3 a, MoteVec3 b, MoteVec3 c) => (b.x - a.x) * (c.z - a.z) - (b.z - a.z) * (c.x - a.x);

        static void SetEffects(MoteEffects effects) => Library.Check(Api.mote_cloud_set_effects(yard.Handle, &effects));

        static MoteEffects NoEffects()
        {
            MoteEffects effects;
            Library.Check(Api.mote_default_effects(&effects, (uint)sizeof(MoteEffects)));
            return effects;
        }

        static void QuadsLieOnTheYardAndFaceTheCamera()
        {
            List<Sprite> sprites = Points();
            ushort[] indices = SpritePlayer.QuadIndices();
            Check.That(sprites.Count > 10000);
            foreach (Sprite sprite in sprites)
            {
                MoteVec3 middle = Middle(sprite), color = sprite.Color;
                Check.Near(middle.x, (255 * color.x - 128) / 60, 0.07);
                Check.Near(middle.z, (255 * color.y - 128) / 60, 0.07);
                Check.Near(middle.y, color.z, 0.07);
                // Unity's front faces are clockwise.
                Check.That(Side(sprite.Corners[indices[0]], sprite.Corners[indices[1]], sprite.Corners[indices[2]]) < 0);
            }
            // Farther away, sprites turn towards the eye so as to stay a pixel wide.
            List<Sprite> near = sprites.FindAll(sprite => Middle(sprite).z < 0);
            int level = near.Count(sprite => Math.Abs(sprite.Corners[0].y - sprite.Corners[3].y) < 0.002);
            Check.That(near.Count > 5000 && level > 0.99 * near.Count, $"Only {level} of {near.Count} lie in their surface.");
        }

        static void LooksApply()
        {
            yard.Edit(Brush(MoteAction.Erase), Sphere(V(-1, 0, -1), 0.4));
            MoteClipStruct clip = Defaults.Clip();
            clip.kind = MoteClipKind.KeepOutside;
            clip.transform = At(2, 0, 2);
            yard.SetClips(&clip, 1);
            MoteEffects effects = NoEffects();
            effects.tint = new MoteVec3f { z = 1 };
            SetEffects(effects);
            MoteAppearance look = Defaults.Appearance();
            look.color_by = MoteColorBy.Class;
            yard.SetAppearance(look);
            List<Sprite> sprites = Points();
            Check.That(sprites.Count > 10000);
            foreach (Sprite sprite in sprites)
            {
                MoteVec3 middle = Middle(sprite);
                Check.That(Math.Abs(middle.x + 1) > 0.2 || Math.Abs(middle.z + 1) > 0.2, "An erased point is drawn.");
                Check.That(middle.x < 1.1 || middle.z < 1.1, "A clipped point is drawn.");
                // The classes of ground and of buildings both have this much blue.
                Check.Near(sprite.Color.x + sprite.Color.y + 255 * sprite.Color.z, 60, 0.5);
            }
            yard.Undo();
            yard.SetClips(null, 0);
            SetEffects(NoEffects());
        }

        /// <summary>The share of a square 0.8 wide, about a place on the ground, that the roof hides from a sun straight above.</summary>
        static double ShadedShare(double x, double z)
        {
            MoteView sun = LookingDown(5, 1);
            sun.camera = new MoteTransform { x_axis = V(1, 0, 0), y_axis = V(0, 0, 1), z_axis = V(0, 1, 0), origin = V(0, 9, 0) };
            Library.Check(Api.mote_view_set_orthographic(&sun, 5));
            List<Sprite> roof = Play(MoteSpritePurpose.Shadows, sun).FindAll(caster => caster.Corners[0].y > 0.2);
            return Enumerable.Range(0, 400).Average(i => roof.Exists(caster => Covers(caster.Corners, V(x - 0.38 + i % 20 * 0.04, 0, z - 0.38 + i / 20 * 0.04))) ? 1 : 0);
        }

        static bool Covers(MoteVec3[] corners, MoteVec3 place) =>
            Math.Abs(Math.Sign(Side(corners[0], corners[1], place)) + Math.Sign(Side(corners[1], corners[2], place)) + Math.Sign(Side(corners[2], corners[0], place))) == 3;

        static void TheRoofCastsAShadow()
        {
            Check.That(ShadedShare(0, 0) == 0, "A cloud casts unasked.");
            MoteAppearance look = Defaults.Appearance();
            look.casts_shadows = 1;
            yard.SetAppearance(look);
            Check.Near(ShadedShare(0, 0), 1, 0.02);
            Check.That(ShadedShare(1.1, 0) == 0, "The shadow is too wide.");

            MoteEffects effects = NoEffects();
            effects.sway = new MoteVec3f { x = 1.1f };
            effects.sway_phase = 0.25f;
            SetEffects(effects);
            Check.Near(ShadedShare(1.1, 0), 1, 0.02);
            Check.That(ShadedShare(0, 0) == 0, "The shadow stays behind.");

            effects = NoEffects();
            effects.dissolve = 0.5f;
            effects.dissolve_grain = 0.4f;
            SetEffects(effects);
            Check.Near(ShadedShare(0, 0), 0.5, 0.2);
        }
    }
}
