using System;
using System.Globalization;
using System.IO;
using System.Linq;
using System.Text.RegularExpressions;
using Mote.Native;
using Mote.Project;
using static Mote.Tests.Yard;

namespace Mote.Tests
{
    /// <summary>Effects, from the library's calls through the package's kernels to what its composite would light.</summary>
    static unsafe class EffectTests
    {
        const string Plain = "void MoteShade(inout MoteMaterial material) { }";

        static World world;
        static Cloud yard;
        static MaterialProbe probe;

        public static void Run()
        {
            FieldsStartAtTheLibrarysDefaults();
            WrapsAShader();
            world = World.Create();
            MoteSettings settings = Defaults.Settings();
            settings.refine = 0;
            world.SetSettings(settings);
            yard = Open(world);
            using (probe = new MaterialProbe(world))
            {
                probe.Use(new MaterialSource("plain", Plain));
                TintsAndGlowsWithNoUpload();
                KeepsBakedLight();
                GivesClassesTheirColours();
                DissolvesAndRipples();
                KnowsWhereAPointWas();
                DrawsAGroupByItself();
                RunsTheSampleShaders();
            }
            Api.mote_shutdown();
        }

        static MoteView View()
        {
            MoteView view = LookingDown(5, 1);
            Effects.Fit(ref view, 160 * 120);
            Check.That(view.width == 160 && view.height == 120);
            view.rectangle_only = view.reads_tags = view.tags_motion = 1;
            return view;
        }

        static Shaded[] With(MoteEffects effects)
        {
            Effects.Set(yard.Handle, effects);
            return probe.Settle(View());
        }

        static MoteVec3f F(float x, float y, float z) => new MoteVec3f { x = x, y = y, z = z };

        static bool IsNear(MoteVec3f a, MoteVec3f b, double slack) => Math.Abs(a.x - b.x) <= slack && Math.Abs(a.y - b.y) <= slack && Math.Abs(a.z - b.z) <= slack;

        static void CheckAll(Shaded[] pixels, Func<Shaded, bool> holds, string what) =>
            Check.That(pixels.Length > 200 && pixels.All(holds), $"{what}: {pixels.Count(holds)} of {pixels.Length} pixels");

        static string InPackage(string file) => File.ReadAllText(Path.Combine(Program.Checkout, "unity-package", file));

        /// <summary>From the source, since Unity's types have no behaviour here.</summary>
        static void FieldsStartAtTheLibrarysDefaults()
        {
            string source = InPackage("Runtime/EffectValues.cs").Replace("Color.white", "1, 1, 1").Replace("Color.black", "0");
            foreach (var field in typeof(MoteEffects).GetFields().Where(field => !Regex.IsMatch(field.Name, "size|group|reserved")))
            {
                Check.That(source.Contains("native." + field.Name + " = "), field.Name + " is never sent.");
                string name = Regex.Replace(field.Name, "_(.)", letter => letter.Groups[1].Value.ToUpperInvariant());
                string initialiser = Regex.Match(source, $@"(?m)^ +{name} = (.+),$").Groups[1].Value;
                float[] given = Regex.Matches(initialiser, @"\d[\d.]*").Cast<Match>().Select(number => float.Parse(number.Value, CultureInfo.InvariantCulture)).ToArray();
                Array.Resize(ref given, 3);
                object wanted = field.GetValue(Effects.Default());
                Check.That(IsNear(F(given[0], given[1], given[2]), wanted as MoteVec3f? ?? F(Convert.ToSingle(wanted), 0, 0), 0), name + " starts at another value.");
            }
        }

        static void WrapsAShader()
        {
            string composite = InPackage("Shaders/Resources/Mote/Composite.shader");
            const string Property = "_Map (\"A } $1\", 2D) = \"white\" {}";
            var source = new MaterialSource("Assets/A.moteshader", $"// Properties {{\r\nProperties\r\n{{\r\n{Property}\r\n}}\r\n// #define MOTE_TRANSPARENT\r\n{Plain}");
            string shader = source.Wrap(composite, "A", "Folder/");
            int passes = Regex.Matches(composite, "#pragma fragment").Count;
            Check.That(Regex.Matches(shader, "#include \"Folder/Mote\\w+.hlsl\"\n#line 5 \"Assets/A.moteshader\"\n\n.*\nvoid MoteShade").Count == passes && passes > 0);
            Check.That(Regex.Matches(shader, Regex.Escape(Property)).Count == 1 && shader.Contains("Shader \"Mote/A\"") && !shader.Contains("\"Transparent\""));
            Check.That(Regex.Matches(composite, "#pragma editor_sync_compilation").Count == passes, "A pass would show in cyan while it compiles.");
            Check.That(!new MaterialSource("B", "#define MOTE_TRANSPARENT\n" + Plain).Wrap(composite, "B", "").Contains("Geometry+"));
            foreach (string wrong in new[] { "", "// " + Plain, "Properties {" + Plain })
            {
                try
                {
                    new MaterialSource("Assets/B.moteshader", wrong);
                    Check.That(false, "This was accepted: " + wrong);
                }
                catch (FormatException error)
                {
                    Check.That(error.Message.StartsWith("Assets/B.moteshader"));
                }
            }
        }

        static void TintsAndGlowsWithNoUpload()
        {
            Shaded[] plain = With(Effects.Default());
            CheckAll(plain, pixel => pixel.Alpha == 1 && pixel.Shading == 0 && IsNear(pixel.Emission, F(0, 0, 0), 0), "plain");
            MoteEffects effects = Effects.Default();
            effects.tint = F(0.5f, 1, 1);
            effects.emission = F(0, 3, 0.25f);
            effects.opacity = 0.4f;
            Effects.Set(yard.Handle, effects);
            Shaded[] changed = probe.NextFrame(View());
            Check.That(probe.Renderer.Stats(View().id).uploaded_bytes == 0, "Points were uploaded.");
            CheckAll(changed, pixel => IsNear(pixel.Emission, effects.emission, 0.05) && Math.Abs(pixel.Alpha - 0.4) < 0.01, "glowing");
            Check.Near(changed.Average(pixel => pixel.Color.x) / plain.Average(pixel => pixel.Color.x), 0.5, 0.02);
            Check.Near(changed.Average(pixel => pixel.Color.y) / plain.Average(pixel => pixel.Color.y), 1, 0.02);
        }

        static void KeepsBakedLight()
        {
            MoteEffects effects = Effects.Default();
            effects.baked_light = 1;
            effects.shadow_darkness = 0.75f;
            CheckAll(With(effects), pixel => pixel.Shading == (float)MoteShading.Baked && Math.Abs(pixel.InShadow - 0.25) < 0.01 && pixel.InSun == 1, "baked");
        }

        static void GivesClassesTheirColours()
        {
            var colors = new MoteColor[3];
            colors[2].b = 255;
            Effects.SetRamp(yard.Handle, Effects.RampOfClasses(colors));
            MoteAppearance look = Defaults.Appearance();
            look.color_by = MoteColorBy.Class;
            yard.SetAppearance(look);
            MoteEffects effects = Effects.Default();
            effects.ramp_high = Effects.RampSteps - 1;
            Shaded[] pixels = With(effects);
            CheckAll(pixels.Where(pixel => pixel.Position.z < -1).ToArray(), pixel => IsNear(pixel.Color, F(0, 0, 1), 0.01), "the ground");
            Shaded[] roof = pixels.Where(pixel => IsNear(pixel.Position, F(0, 1, 0), 0.42)).ToArray();
            CheckAll(roof, pixel => IsNear(pixel.Color, F(0.216f, 0.216f, 0.216f), 0.01), "the roof, whose class is not listed");
            Effects.SetRamp(yard.Handle, new MoteColor[0]);
            yard.SetAppearance(Defaults.Appearance());
        }

        static void DissolvesAndRipples()
        {
            MoteEffects effects = Effects.Default();
            effects.dissolve = 0.4f;
            effects.dissolve_spreads = 1;
            effects.dissolve_origin = F(2, -0.5f, 0);
            Shaded[] left = With(effects);
            CheckAll(left, pixel => !IsNear(pixel.Position, F(2, 0, 0), 0.5), "around the origin");
            Check.That(left.Count(pixel => pixel.Emission.x > 1) > 20, "The rim does not glow.");
            CheckAll(left.Where(pixel => pixel.Position.x < -1).ToArray(), pixel => pixel.Emission.x == 0, "far from the rim");

            effects = Effects.Default();
            effects.ripple = F(0, 0.2f, 0);
            effects.ripple_wavelength = 1000;
            effects.ripple_frequency = 0.25f;
            Func<double> height = () => With(effects).Where(pixel => pixel.Position.z < -1).Average(pixel => pixel.Position.y);
            Check.Near(height(), 0, 0.03);
            Effects.Advance(world, 1);
            Check.Near(Math.Abs(height()), 0.2, 0.03);
        }

        static void KnowsWhereAPointWas()
        {
            CheckAll(With(Effects.Default()), pixel => IsNear(pixel.Earlier, pixel.Position, 1e-4), "at rest");
            Check.That(yard.TrySetTransform(At(0.3, 0.6, -0.2)));
            Func<Shaded, bool> cameFromBefore = pixel => IsNear(F(pixel.Earlier.x + 0.3f, pixel.Earlier.y + 0.1f, pixel.Earlier.z - 0.2f), pixel.Position, 1e-3);
            CheckAll(probe.NextFrame(View()), cameFromBefore, "moved");
            CheckAll(probe.NextFrame(View()), pixel => IsNear(pixel.Earlier, pixel.Position, 1e-4), "at rest again");
            Check.That(yard.TrySetTransform(At(0, 0.5, 0)));
        }

        static void DrawsAGroupByItself()
        {
            Cloud ghost = world.Open(yard.Path());
            Check.That(ghost.TrySetTransform(At(0, -1.5, 1)));
            MoteEffects effects = Effects.Default();
            effects.group = 7;
            effects.opacity = 0.5f;
            Effects.Set(ghost.Handle, effects);
            MoteView view = View();
            view.one_group = 1;
            CheckAll(probe.Settle(view), pixel => pixel.Position.y > -0.5 && pixel.Alpha == 1, "the ordinary clouds");
            MoteFrameStats first = probe.Renderer.Stats(view.id);
            view.id++;
            view.group = 7;
            CheckAll(probe.Settle(view), pixel => pixel.Position.y < -0.5 && Math.Abs(pixel.Alpha - 0.5) < 0.01, "the ghost");
            Check.That(Effects.Sum(first, probe.Renderer.Stats(view.id)).points_drawn > first.points_drawn);
            probe.Renderer.Forget(view.id);
            ghost.Destroy();
        }

        static void RunsTheSampleShaders()
        {
            MoteEffects effects = Effects.Default();
            effects.baked_light = 1;
            double dryRed = With(effects).Average(pixel => pixel.Color.x);

            var wet = new MaterialSource("wet", InPackage("Samples~/Materials/WetFloor.moteshader"));
            probe.Use(wet);
            Shaded[] pixels = With(effects);
            double inPuddles = pixels.Count(pixel => pixel.Smoothness > 0.9) / (double)pixels.Length;
            Check.That(!wet.IsTransparent && inPuddles > 0.2 && inPuddles < 0.8, inPuddles + " of the floor is puddles.");
            Check.That(pixels.Average(pixel => pixel.Color.x) < 0.7 * dryRed, "The wet floor is no darker.");

            var hologram = new MaterialSource("hologram", InPackage("Samples~/Materials/Hologram.moteshader"));
            probe.Use(hologram);
            Check.That(hologram.IsTransparent);
            CheckAll(With(effects), pixel => pixel.Shading == 0 && pixel.Alpha > 0.2 && pixel.Alpha < 1 && pixel.Emission.z > 5 * pixel.Emission.x, "the hologram");
        }
    }
}
