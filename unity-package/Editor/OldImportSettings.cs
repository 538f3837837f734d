using System.IO;
using UnityEditor;

namespace Mote.Editing
{
    /// <summary>Keeps the size of a scan whose import settings were saved before units were read.</summary>
    internal sealed class OldImportSettings : AssetPostprocessor
    {
        // Unity gives a field that a file lacks its initial value, so only the file's text can tell.
        void OnPreprocessAsset()
        {
            var importer = assetImporter as MoteImporter;
            if (importer == null)
                return;
            string meta = FileUtil.GetPhysicalPath(assetPath) + ".meta";
            if (File.Exists(meta) && MoteImportOptions.PredateUnits(File.ReadAllText(meta)))
                importer.options.KeepFirstPlacement();
        }
    }
}
