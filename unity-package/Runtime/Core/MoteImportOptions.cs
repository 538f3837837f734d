using System;
using Mote.Native;

namespace Mote
{
    /// <summary>How a scan is read and converted.</summary>
    [Serializable]
    public sealed class MoteImportOptions
    {
        /// <summary>Unity units to one unit of the scan. Any other than 1 overrules the units that it declares.</summary>
        public double scale = 1;

        /// <summary>Shows the scan in metres, if it declares its units and the scale is 1.</summary>
        public bool declaredUnits = true;

        /// <summary>The scan's axis that points up.</summary>
        public MoteUpAxis up = MoteUpAxis.Z;

        /// <summary>The place in the scan that stands at the object's position.</summary>
        public MoteOrigin origin = MoteOrigin.Center;

        /// <summary>Estimates normals for points that have none.</summary>
        public bool estimateNormals;

        /// <summary>Fills tripod circles and scan shadows in floors. Only imports of files read it.</summary>
        public bool mend;

        /// <summary>Keeps the scan's other fields, such as GPS time, for export.</summary>
        public bool keepAttributes;

        /// <summary>Stores points compactly, at some cost in time to load them. Nothing is lost.</summary>
        public bool compress;

        /// <summary>Where the octree keeps its points.</summary>
        public MoteLayout layout = MoteLayout.Layered;

        /// <summary>How many subsets each leaf has in the leaves layout.</summary>
        public int subsets = 16;

        /// <summary>The octree's deepest level, or -1 to follow the density.</summary>
        public int depth = -1;

        /// <summary>The MiB of memory to use. Points that do not fit wait in a file beside the output.</summary>
        public int memoryMb = 1024;

        /// <summary>Each is "name=value", for salvage, columns, separator, decimal_mark or color_depth.</summary>
        public string[] readerOptions = new string[0];

        /// <summary>Stands for the scan in a cache in place of its path, if it is not null.</summary>
        [NonSerialized] internal string cacheKey;

        /// <summary>Whether the text of a .meta file has options from before units were read.</summary>
        internal static bool PredateUnits(string meta) => meta.Contains("estimateNormals:") && !meta.Contains("declaredUnits:");

        /// <summary>Completes such options, so that their scan keeps its size and its place.</summary>
        internal void KeepFirstPlacement()
        {
            declaredUnits = false;
            origin = MoteOrigin.Bounds;
        }

        internal MoteImportOptions Copy()
        {
            var copy = (MoteImportOptions)MemberwiseClone();
            copy.readerOptions = (string[])readerOptions?.Clone();
            return copy;
        }

        internal MoteImportOptions CachedAs(string key)
        {
            MoteImportOptions copy = Copy();
            copy.cacheKey = key;
            return copy;
        }

        internal unsafe MoteImportOptionsStruct ToNative(Utf8 text)
        {
            MoteImportOptionsStruct options;
            Library.Check(Api.mote_default_import_options(&options, (uint)sizeof(MoteImportOptionsStruct)));
            options.scale = scale;
            options.declared_units = Library.Bool(declaredUnits);
            options.up = up;
            options.origin = origin;
            options.estimate_normals = Library.Bool(estimateNormals);
            options.keep_attributes = Library.Bool(keepAttributes);
            options.mend = Library.Bool(mend);
            options.compress = Library.Bool(compress);
            options.layout = layout;
            options.subsets = (uint)Math.Max(subsets, 0);
            options.memory_bytes = (ulong)Math.Max(memoryMb, 0) << 20;
            options.depth = depth;
            options.reader_options = text.Add(readerOptions ?? new string[0]);
            options.reader_option_count = (uint)(readerOptions?.Length ?? 0);
            options.cache_key = cacheKey != null ? text.Add(cacheKey) : null;
            return options;
        }
    }
}
